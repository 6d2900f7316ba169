/** A cell of a grid over sigma and lambda, with mu summed out. */
export interface Cell {
  readonly logSigma: number;
  readonly logLambda: number;
  readonly mass: number;
}

const steps = (from: number, to: number, by: number): number[] =>
  Array.from({ length: Math.round((to - from) / by) }, (_, k) => from + (k + 0.5) * by);

/** Frequencies beyond these matter only where both sigma and lambda are far too small for the example's data. */
const SPACING = 0.025;
const FREQUENCIES = steps(0, 10, SPACING);

/** The diffraction model's posterior under the published priors. Each density is the Fourier integral of a triangle times a bell. */
export function diffractionPosterior(ys: readonly number[]): Cell[] {
  const waves = steps(0.3, 1.7, 0.1).map((mu) => ({
    mu,
    cosines: ys.map((y) => Float64Array.from(FREQUENCIES, (t) => Math.cos(t * (y - mu)))),
  }));
  // The likelihood is flat for small sigma, so a few wide cells do there.
  const sigmas = [...steps(-44, -4, 4).map((at) => [at, 4]), ...steps(-4, 0.6, 0.1).map((at) => [at, 0.1])];
  const logs = sigmas.flatMap(([logSigma, width]) =>
    steps(-6, 0.5, 0.1).map((logLambda) => {
      const [sigma, lambda] = [Math.exp(logSigma), Math.exp(logLambda)];
      const shape = Float64Array.from(
        FREQUENCIES.filter((t) => lambda * t < 2 && sigma * t < 6),
        (t) => (1 - (lambda * t) / 2) * Math.exp(-((sigma * t) ** 2) / 2),
      );
      const covered = shape.length < FREQUENCIES.length || shape[shape.length - 1] < 1e-4;
      const byMu = (covered ? waves : []).map(({ mu, cosines }) => {
        let total = Math.log(width) - (mu ** 2 + logSigma ** 2 + logLambda ** 2) / 200;
        for (const cosine of cosines) {
          let sum = 0;
          for (let k = 0; k < shape.length; k++) sum += shape[k] * cosine[k];
          total += Math.log(Math.max(0, sum * SPACING));
        }
        return total;
      });
      return { logSigma, logLambda, byMu };
    }),
  );
  const top = Math.max(...logs.map(({ byMu }) => Math.max(...byMu)));
  const cells = logs.map(({ byMu, ...at }) => ({
    ...at,
    mass: byMu.reduce((sum, log) => sum + Math.exp(log - top), 0),
  }));
  const total = cells.reduce((sum, { mass }) => sum + mass, 0);
  return cells.map((cell) => ({ ...cell, mass: cell.mass / total }));
}
