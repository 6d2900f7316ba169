import * as v from 'valibot';

/** A list, or text with commas, or one number, which is what the command line makes of a single item. */
const items = v.pipe(
  v.union([v.string(), v.number(), v.array(v.union([v.string(), v.number()]))], 'give a list with commas'),
  v.transform((given) => (Array.isArray(given) ? given : String(given).split(',')).map((item) => String(item).trim())),
  v.transform((list) => [...new Set(list.filter((item) => item !== ''))]),
);

const name = v.pipe(v.union([v.string(), v.number()], 'give the name of a column'), v.transform(String));

const whole = (least: number, most: number): v.GenericSchema<number> => {
  const message = `give a whole number from ${least} to ${most}`;
  return v.pipe(v.number(message), v.integer(message), v.minValue(least, message), v.maxValue(most, message));
};

const between = (least: number, most: number): v.GenericSchema<number> => {
  const message = `give a number from ${least} to ${most}`;
  return v.pipe(v.number(message), v.minValue(least, message), v.maxValue(most, message));
};

const numbers = (each: v.GenericSchema<number>): v.GenericSchema<unknown, number[]> =>
  v.pipe(
    items,
    v.transform((list) => [...new Set(list.map(Number))].sort((a, b) => a - b)),
    v.minLength(1, 'give at least one number'),
    v.rawCheck(({ dataset, addIssue }) => {
      const [issue] = dataset.typed ? (v.safeParse(v.array(each), dataset.value).issues ?? []) : [];
      if (issue) addIssue({ message: `${issue.message}, or several with commas` });
    }),
  );

export interface ModelOptions {
  readonly response: string;
  readonly coordinates: readonly string[];
  readonly covariates: readonly string[];
  /** On the scale of the link. */
  readonly offset?: string;
  /** The column of sizes: the first for counts, and the second for successes. */
  readonly exposure?: string;
  readonly trials?: string;
  /** Whether the coordinates are longitude and latitude, in degrees. */
  readonly geographic: boolean;
  readonly priorSd: number;
  readonly varianceShape: number;
  readonly varianceScale: number;
}

const shared = {
  response: v.optional(name, 'z'),
  coordinates: v.optional(v.pipe(items, v.length(2, 'give two different columns, as in x,y')), 'x,y'),
  covariates: v.optional(items, ''),
  offset: v.optional(name),
  geographic: v.optional(v.boolean('give true or false'), false),
  priorSd: v.optional(between(1e-3, 1e3), 10),
  varianceShape: v.optional(between(1e-3, 1e6), 0.5),
  varianceScale: v.optional(between(1e-9, 1e9), 1 / 2000),
};

export const poissonOptions: v.GenericSchema<unknown, ModelOptions> = v.object({
  ...shared,
  exposure: v.optional(name),
});
export const bernoulliOptions: v.GenericSchema<unknown, ModelOptions> = v.object({
  ...shared,
  trials: v.optional(name),
});

export interface MethodOptions {
  /** The numbers of parts and the radii to choose among. */
  readonly parts?: readonly number[];
  readonly radius: readonly number[];
  readonly holdout: number;
  readonly lattice?: number;
  readonly balance: number;
  readonly knots: number;
  readonly maxKnots: number;
  readonly bins: number;
  readonly folds: number;
  readonly sampler: 'split-hmc' | 'block-rw';
}

export const methodOptions: v.GenericSchema<unknown, MethodOptions> = v.object({
  parts: v.optional(numbers(whole(1, 1000))),
  radius: v.optional(numbers(between(0, 2)), [0, 0.005, 0.01, 0.025, 0.05, 0.1]),
  holdout: v.optional(between(0.01, 0.5), 0.2),
  lattice: v.optional(whole(1, 5000)),
  balance: v.optional(between(1, 1e9), 2.5),
  knots: v.optional(whole(0, 5000), 1000),
  maxKnots: v.optional(whole(1, 1000), 150),
  bins: v.optional(whole(10, 50_000), 2500),
  folds: v.optional(whole(2, 20), 5),
  sampler: v.optional(v.picklist(['split-hmc', 'block-rw'], 'give split-hmc or block-rw'), 'split-hmc'),
});
