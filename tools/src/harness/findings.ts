import type { Finding } from './row.js';

export const rounded = (value: number, digits = 3): string => String(Number(value.toPrecision(digits)));

export function atLeast(label: string, ratio: number, target: number, detail?: string): Finding {
  const met = Number.isFinite(ratio) && ratio >= target;
  return { label, measured: `${rounded(ratio)}×`, target: `≥ ${target}×`, met, detail };
}

export function atMost(label: string, ratio: number, target: number, detail?: string): Finding {
  return { label, measured: `${rounded(ratio)}×`, target: `≤ ${target}×`, met: ratio > 0 && ratio <= target, detail };
}

export interface Uncertain {
  readonly value: number;
  readonly se: number;
  /** Half a unit of the last printed digit. */
  readonly rounding?: number;
}

/** Chance alone passes this once in 16,000 comparisons. */
const STANDARD_ERRORS = 4;

/** Whether two values agree within Monte Carlo error. A noisy value agrees with anything, so `greatestSe` bounds its error. */
export function agrees(label: string, ours: Uncertain, reference: Uncertain, greatestSe: number): Finding {
  const se = Math.hypot(ours.se, reference.se);
  const tolerance = STANDARD_ERRORS * se + (reference.rounding ?? 0);
  const decimals = Math.min(12, Math.max(0, 1 - Math.floor(Math.log10(tolerance)) || 0));
  const precise = ours.se <= greatestSe;
  const z = (ours.value - reference.value) / se;
  return {
    label,
    measured: ours.value.toFixed(decimals),
    target: `${reference.value.toFixed(decimals)} ± ${tolerance.toFixed(decimals)}`,
    met: precise && Math.abs(ours.value - reference.value) <= tolerance,
    detail: `se ${rounded(ours.se, 2)}, z ${z.toFixed(1)}${precise ? '' : `; too noisy: se must be ≤ ${rounded(greatestSe, 2)}`}`,
  };
}
