import * as v from 'valibot';

export interface SlurmOptions {
  readonly partition?: string;
  readonly time?: string;
  readonly memory?: string;
  readonly account?: string;
  readonly qos?: string;
  readonly constraint?: string;
  /** Seconds between two calls of squeue. */
  readonly poll: number;
  /** Seconds after which a job gives up on a silent coordinator. */
  readonly patience: number;
  /** How often a detached coordinator may requeue itself at its time limit. */
  readonly restarts: number;
}

const text = (pattern: RegExp, wanted: string): v.GenericSchema<string | number | undefined, string | undefined> =>
  v.optional(v.pipe(v.union([v.string(), v.number()], wanted), v.transform(String), v.regex(pattern, wanted)));

const name = text(/^[^\0]+$/, 'it must be a name');

export const slurmOptions: v.GenericSchema<unknown, SlurmOptions> = v.object({
  partition: name,
  time: text(
    /^((\d+-)?\d+(:\d+){0,2}|infinite|unlimited)$/i,
    'it must be minutes, as in 90, or be like 1:30:00 or 2-12',
  ),
  memory: text(/^\d+([KMGT]B?)?$/i, 'it must be a whole number with a unit, as in 500M or 4G'),
  account: name,
  qos: name,
  constraint: name,
  poll: v.optional(v.pipe(v.number(), v.minValue(0.1), v.maxValue(3600)), 20),
  patience: v.optional(v.pipe(v.number(), v.minValue(1)), 120),
  restarts: v.optional(v.pipe(v.number(), v.safeInteger(), v.minValue(0)), 20),
});

/** What each job asks for. A value shares an argument with its flag, so that it cannot be taken for another. */
export function resourceFlags({ partition, time, memory, account, qos, constraint }: SlurmOptions): string[] {
  return Object.entries({ partition, time, mem: memory, account, qos, constraint })
    .filter(([, value]) => value !== undefined)
    .map(([flag, value]) => `--${flag}=${value}`);
}
