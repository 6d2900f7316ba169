import { cholesky, solveLower, stream } from '@motes/math';

export {
  average,
  drawsOf,
  expectMoments,
  expectNear,
  expectPosterior,
  logNormal,
  quadrature,
  refusal,
} from '../../fit/test/support.js';

export function logGaussian(residuals, covarianceOf) {
  const size = residuals.length;
  const factor = cholesky(
    Float64Array.from({ length: size * size }, (_, k) => covarianceOf(Math.floor(k / size), k % size)),
  );
  return solveLower(factor, residuals).reduce(
    (sum, z, k) => sum - 0.5 * (z * z + Math.log(2 * Math.PI)) - Math.log(factor[k * (size + 1)]),
    0,
  );
}

/** Growth at a rate that each unit draws, with Brownian noise, for which Euler's steps are exact. */
export const growthModel = (parameters = 'param s ~ HalfNormal(sd = 2)', gamma = 0.5, noise = 0.4) => `unit mouse
dynamics euler step 10
param mu ~ Normal(mean = 0, sd = 2)
${parameters}
covariate start unit
effect beta ~ Normal(mean = mu, sd = s)
state x = start
d x = beta * dt + ${gamma} * dW
observe y ~ Normal(mean = x, sd = ${noise})`;

/** Units with ragged times. */
export function growthUnits(count, s = 1, gamma = 0.5, noise = 0.4) {
  const rng = stream('growth');
  return Array.from({ length: count }, (_, unit) => {
    const [start, beta] = [rng.normal(), 1 + s * rng.normal()];
    let [time, x] = [0, start];
    const rows = Array.from({ length: 2 + (unit % 3) }, () => {
      const gap = 0.1 + 0.4 * rng.uniform();
      time += gap;
      x += beta * gap + gamma * Math.sqrt(gap) * rng.normal();
      return { time, y: x + noise * rng.normal() };
    });
    return { name: `m${unit + 1}`, start, rows };
  });
}

export function tableOf(units) {
  const rows = units.flatMap(({ name, start, rows }) => rows.map((row) => ({ mouse: name, start, ...row }))).reverse();
  return Object.fromEntries(Object.keys(rows[0]).map((key) => [key, rows.map((row) => row[key])]));
}

/** The closed form: each unit's data are jointly normal. */
export function growthLikelihood(units, mu, s, gamma = 0.5, noise = 0.4) {
  const ofUnit = ({ start, rows }) =>
    logGaussian(
      rows.map(({ time, y }) => y - start - mu * time),
      (j, k) =>
        s * s * rows[j].time * rows[k].time +
        gamma ** 2 * Math.min(rows[j].time, rows[k].time) +
        (j === k ? noise ** 2 : 0),
    );
  return units.reduce((sum, unit) => sum + ofUnit(unit), 0);
}

/** Returns a function that gives the moments of any quantity of two parameters, by the midpoint rule. */
export function gridPosterior(logDensity, [a0, a1], [b0, b1], cells = 60) {
  const at = (from, to, k) => from + ((k + 0.5) * (to - from)) / cells;
  const points = Array.from({ length: cells * cells }, (_, k) => [
    at(a0, a1, k % cells),
    at(b0, b1, Math.floor(k / cells)),
  ]);
  const logs = points.map(([a, b]) => logDensity(a, b));
  const top = Math.max(...logs);
  const sum = (f) => points.reduce((total, [a, b], k) => total + Math.exp(logs[k] - top) * f(a, b), 0);
  return (quantity, variance = (_a, _b) => 0) => {
    const mean = sum(quantity) / sum(() => 1);
    return { mean, sd: Math.sqrt(sum((a, b) => (quantity(a, b) - mean) ** 2 + variance(a, b)) / sum(() => 1)) };
  };
}
