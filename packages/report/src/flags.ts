import type { ReportData, ReportedQuantity } from './report-data.js';

export const RHAT_LIMIT = 1.01;
export const SENSITIVITY_LIMIT = 0.2;

export const essTargetOf = (data: ReportData): number => data.essTarget ?? 400;

export interface Flags {
  readonly rhat: boolean;
  readonly essBulk: boolean;
  readonly essTail: boolean;
  readonly sensitivity: boolean;
}

/** A diagnostic that cannot be computed is a failure for a parameter, but a derived quantity may be constant. */
export function flagsOf({ summary, derived, priorSensitivity = 0 }: ReportedQuantity, essTarget: number): Flags {
  const fails = (value: number, passes: boolean): boolean => (Number.isNaN(value) ? !derived : !passes);
  return {
    rhat: fails(summary.rhat, summary.rhat <= RHAT_LIMIT),
    essBulk: fails(summary.essBulk, summary.essBulk >= essTarget),
    essTail: fails(summary.essTail, summary.essTail >= essTarget),
    sensitivity: Math.abs(priorSensitivity) > SENSITIVITY_LIMIT,
  };
}

const MOST_QUANTITIES = 12;

/** The quantities to draw, in the model's order. If there are too many, those in most doubt are kept. */
export function chooseQuantities(data: ReportData): { chosen: ReportedQuantity[]; note: string | false } {
  const doubt = (quantity: ReportedQuantity): number => {
    const flags = flagsOf(quantity, essTargetOf(data));
    if (flags.rhat) return 2 + Math.min(quantity.summary.rhat || Infinity, 1e9);
    return flags.essBulk || flags.essTail ? 2 : Number(flags.sensitivity);
  };
  const kept = new Set(data.quantities.toSorted((a, b) => doubt(b) - doubt(a)).slice(0, MOST_QUANTITIES));
  const total = data.quantities.length;
  return {
    chosen: data.quantities.filter((quantity) => kept.has(quantity)),
    note: total > kept.size && `Showing ${kept.size} of ${total} quantities, with preference for flagged ones.`,
  };
}
