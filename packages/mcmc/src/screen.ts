/** How a screened kernel spends its effort. Warm-up learns it from what passes and from what each stage costs. */
export interface Screening {
  /** Screened proposals in one iteration: about as many as it takes for one to pass. */
  readonly tries: number;
  /** How much longer the screened steps are than the plain ones. */
  readonly stretch: number;
  /** Running totals that fade. */
  readonly proposed: number;
  readonly passed: number;
  readonly guessWork: number;
  readonly paidWork: number;
}

export const FIRST_SCREENING: Screening = { tries: 2, stretch: 1, proposed: 6, passed: 2, guessWork: 0, paidWork: 0 };

export type Round = Pick<Screening, 'proposed' | 'passed' | 'guessWork' | 'paidWork'>;

const FADE = 0.99;
const MOST_TRIES = 200;

export function updateScreening(earlier: Screening, round: Round): Screening {
  const [proposed, passed, guessWork, paidWork] = (['proposed', 'passed', 'guessWork', 'paidWork'] as const).map(
    (key) => FADE * earlier[key] + round[key],
  );
  // Longer steps pass less often, which costs only guesses. They lengthen until those are a fair share of the work.
  const share = guessWork / (guessWork + paidWork) || 0;
  const tries = Math.round(Math.min(MOST_TRIES, Math.max(1, proposed / passed)));
  const stretch = Math.min(3, Math.max(1, earlier.stretch * (share < 0.2 && tries < MOST_TRIES / 2 ? 1.01 : 0.99)));
  return { tries, stretch, proposed, passed, guessWork, paidWork };
}
