import { compileModel } from '@motes/compiler';
import { toSeries } from '@motes/core';
import { parseOptions } from '@motes/core/internal';
import { stream } from '@motes/math';
import { variance } from '@motes/math/internal';
import { formOf, sharedSolver } from '@motes/surrogate-lna/internal';
import { expect, it, vi } from 'vitest';
import { ForwardFilter } from '../../surrogate-lna/src/forward-filter.js';
import { lnaSurrogate } from '../../surrogate-lna/src/surrogate.js';
import { estimatorOf, expectUnbiased, logEstimates, registry } from './support.js';

const CYCLE = `dynamics langevin step 0.1\nboundary reject\nparam c ~ Gamma(shape = 5, rate = 10)\nstate X = 100\nstate Y = 100
  reaction X -> 2 X @ c * X\nreaction X + Y -> 2 Y @ 0.0025 * X * Y\nreaction Y -> @ 0.3 * Y\n`;
const EXACT = 'observe x = X\nobserve y = Y';
const NOISY = 'observe x ~ Normal(mean = X, sd = 5)\nobserve y ~ Normal(mean = Y, sd = 5)';
const data = { time: [4, 6], x: [260, 220], y: [150, 300] };

it('reads the steps of immigration and death off the trail, as their closed form has them', async () => {
  const model = await compileModel(
    'state X = 40\nreaction -> X @ 4\nreaction X -> @ 0.8 * X\nobserve y ~ Normal(mean = X, sd = 3)',
  );
  const series = toSeries(model.schema, { time: [1, 3], y: [25, 9] });
  const trail = sharedSolver(formOf(model), 1e-9).trailAt(series, new Float64Array());
  trail.enter(0, 0);
  let last = 0;
  for (const time of [0.13, 0.6, 1]) {
    const [mean, stays] = [5 + 35 * Math.exp(-0.8 * last), Math.exp(-0.8 * (time - last))];
    const [offset, slope, spread] = trail.stepTo(time);
    expect(offset).toBeCloseTo(5 * (1 - stays), 5);
    expect(slope).toBeCloseTo(stays - 1, 5);
    expect(spread).toBeCloseTo((5 + mean * stays) * (1 - stays), 5);
    last = time;
  }
});

it.each([EXACT, NOISY])('solves once for the screen, the gradient and the bridge', async (observations) => {
  const model = await compileModel(CYCLE + observations);
  const series = toSeries(model.schema, data);
  const create = (plugin, options) =>
    plugin.create({ model, series, particles: 5, registry, options: parseOptions(plugin, options) });
  const [apart, shared] = [{}, { guide: 'lna' }].map((options) => create(lnaSurrogate, options));
  const bridge = create(registry.get('filter', 'bridge'), { bridge: 'residual-lna', guide: 'lna' });
  const [theta, key] = [Float64Array.of(0.5), stream('shared').key()];
  const alone = bridge.estimate(theta, key);
  const { logLikelihood, gradient } = apart.evaluate({ theta }, undefined, 'full');
  const screenOthers = (count) => {
    for (let k = 0; k < count; k++) shared.evaluate({ theta: Float64Array.of(0.6 + k / 100) }, undefined, 'full');
  };
  // So many push out the solve that the bridge ran for itself.
  screenOthers(20);

  const solves = vi.spyOn(ForwardFilter.prototype, 'run');
  expect(shared.evaluate({ theta }, undefined, 'full')).toMatchObject({ logLikelihood, gradient });
  screenOthers(3);
  expect(bridge.estimate(theta, key)).toEqual(alone);
  expect(solves).toHaveBeenCalledTimes(4);
  screenOthers(20);
  expect(bridge.estimate(theta, key)).toEqual(alone);
  expect(solves).toHaveBeenCalledTimes(25);
  solves.mockRestore();
});

it.each([EXACT, NOISY])('steers far better than a straight line', async (observations) => {
  const noiseOf = async (options) =>
    variance(logEstimates(await estimatorOf(CYCLE + observations, data, options), 500, [0.5]));
  const straight = await noiseOf({ bridge: 'modified-diffusion' });
  for (const bridge of ['residual', 'residual-lna', 'residual-ode'])
    expect(await noiseOf({ bridge, guide: 'lna' })).toBeLessThan(straight / 2);
});

it('stays unbiased where the solve fails', async () => {
  const text = 'dynamics euler step 1\nstate x = 1\nd x = x^2 * dt + dW\nobserve y = x';
  // The drift's equation blows up at time 1. The model takes two steps, so one integral gives its likelihood.
  let likelihood = 0;
  for (let x = -6; x < 8; x += 0.01)
    likelihood += (0.01 * Math.exp(-0.5 * ((x - 2) ** 2 + (5 - x - x * x) ** 2))) / (2 * Math.PI);
  const guided = await estimatorOf(
    text,
    { time: [2], y: [5] },
    { bridge: 'residual-lna', guide: 'lna', particles: 500 },
  );
  expectUnbiased(guided, Math.log(likelihood), 20);
});
