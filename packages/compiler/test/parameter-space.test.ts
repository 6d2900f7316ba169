import { compileModel } from '@motes/compiler';
import { normalCdf, stream } from '@motes/math';
import { expect, it } from 'vitest';
import { expectMean, refusal } from './support.js';

const spaceOf = async (text) => (await compileModel(text)).parameters;

/** The total mass and the means of the parameters, by the trapezoid rule over unconstrained space. */
function integrate(space, reach, step) {
  const axis = Array.from({ length: Math.round((2 * reach) / step) }, (_, k) => (k + 0.5) * step - reach);
  const theta = new Float64Array(space.names.length);
  const points = theta.length === 1 ? axis.map((z) => [z]) : axis.flatMap((a) => axis.map((b) => [a, b]));
  const sums = new Float64Array(1 + theta.length);
  for (const point of points) {
    const mass = Math.exp(space.constrain(Float64Array.from(point), theta)) * step ** theta.length;
    if (mass !== 0) for (const [k, value] of [1, ...theta].entries()) sums[k] += mass * value;
  }
  return [...sums];
}

const density = (z) => Math.exp(-0.5 * z * z) / Math.sqrt(2 * Math.PI);

it.each([
  ['Normal(mean = 1, sd = 2)', 1],
  ['HalfNormal(sd = 2)', 2 * Math.sqrt(2 / Math.PI)],
  ['LogNormal(meanlog = 1, sdlog = 0.5)', Math.exp(1.125)],
  ['Uniform(min = -3, max = 7)', 2],
  ['LogUniform(min = 1, max = 10)', 9 / Math.LN10],
  ['Gamma(shape = 0.7, scale = 3)', 2.1],
  ['InverseGamma(shape = 4, scale = 6)', 2],
  ['Beta(a = 2, b = 6)', 0.25],
  ['Exponential(rate = 2) in [3, inf]', 3.5],
  ['Normal(mean = 0, sd = 1) in [-inf, -1]', -density(1) / normalCdf(-1)],
  ['Normal(mean = 0, sd = 1) in [9, 10]', (density(9) - density(10)) / (normalCdf(-9) - normalCdf(-10))],
])('gives %s mass one, and the same mean by quadrature and by draws', async (law, mean) => {
  const space = await spaceOf(`param a ~ ${law}`);
  expect(integrate(space, 40, 0.05)).toEqual([expect.closeTo(1, 7), expect.closeTo(mean, 7)]);
  const rng = stream(law);
  expectMean(
    Array.from({ length: 5000 }, () => space.draw(rng)[0]),
    mean,
  );
  const theta = new Float64Array(1);
  for (const z of [-3, 0.2, 4]) {
    space.constrain(Float64Array.of(z), theta);
    expect(space.unconstrain(theta)[0]).toBeCloseTo(z, 9);
  }
});

it.each([
  ['param b ~ Uniform(min = a, max = 3 * a)\nparam a ~ Gamma(shape = 3, rate = 2)', [3, 1.5]],
  ['param b ~ Exponential(rate = 1) in [a, inf]\nparam a ~ Uniform(min = 0, max = 2)', [2, 1]],
])('follows bounds that depend on another parameter: %s', async (text, means) => {
  const space = await spaceOf(text);
  expect(integrate(space, 20, 0.4)).toEqual([1, ...means].map((value) => expect.closeTo(value, 5)));
  const rng = stream(text);
  expectMean(
    Array.from({ length: 5000 }, () => space.draw(rng)[0]),
    means[0],
  );
});

it('cuts the prior with "require", and reports derived quantities', async () => {
  const text = 'param a ~ Exponential(rate = 1)\nparam b ~ Exponential(rate = 1)\nlet ratio = a / b\nrequire';
  const space = await spaceOf(`${text} ratio > 1`);
  expect(space.logPrior(Float64Array.of(2, 1))).toBeCloseTo(-3, 12);
  expect(space.logPrior(Float64Array.of(1, 2))).toBe(-Infinity);
  expect(space.constrain(Float64Array.of(0, 1), new Float64Array(2))).toBe(-Infinity);
  expect([space.derivedNames, [...space.derive(Float64Array.of(3, 2))]]).toEqual([['ratio'], [1.5]]);
  const rng = stream('require');
  expectMean(
    Array.from({ length: 5000 }, () => space.draw(rng)[0]),
    1.5,
  );
  const impossible = await spaceOf(`${text} a < 0`);
  expect((await refusal(() => impossible.draw(rng))).code).toBe('impossible-constraint');
});

it('draws from a diffuse hierarchy, and gives no NaN however far out', async () => {
  const space = await spaceOf('param a ~ Gamma(shape = 0.001, rate = 0.001)\nparam b ~ Gamma(shape = 2, rate = a)');
  const rng = stream('diffuse');
  for (let k = 0; k < 200; k++) expect(space.draw(rng)[0]).toBeGreaterThan(0);
  const far = [-1e4, -740, -300, 0, 300, 709, 1e4];
  for (const a of far)
    for (const b of far) expect(space.constrain(Float64Array.of(a, b), new Float64Array(2))).toBeLessThan(Infinity);
});

it('reports a prior whose argument is impossible', async () => {
  const space = await spaceOf('param a ~ Normal(mean = -9, sd = 1)\nparam b ~ Normal(mean = 0, sd = a)');
  for (const action of [
    () => space.constrain(Float64Array.of(-1, 0), new Float64Array(2)),
    () => space.draw(stream(1)),
  ])
    expect((await refusal(action)).message).toMatch(/param b, the sd of Normal is -/);
});
