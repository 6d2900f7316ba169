import { logMeanExp } from '@motes/math';
import { variance } from '@motes/math/internal';
import { describe, expect, it } from 'vitest';
import { expectNear, refusal } from '../../compiler/test/support.js';
import { estimatorOf, expectUnbiased, logEstimates } from './support.js';

const BRIDGES = [
  { bridge: 'modified-diffusion' },
  { bridge: 'residual' },
  { bridge: 'residual', guide: 'particle' },
  { bridge: 'residual-lna' },
  { bridge: 'residual-lna', guide: 'particle' },
  { bridge: 'residual-ode' },
  { bridge: 'residual', guide: 'lna' },
  { bridge: 'residual-lna', guide: 'lna' },
];

const time = [0.5, 0.8, 2, 2.45];
const linear = (start) => `dynamics euler step 0.15
  state x ${start}
  state z = -0.5
  d x = (0.4 * z - 0.6 * x + sin(t)) * dt + 0.8 * dW1
  d z = (-0.5 * x - 0.2 * z) * dt + 0.3 * dW1 + 0.6 * dW2 + 0.2 * dW3
`;
const [a, b] = [
  [1.1, 0.7, 1.4, 1.0],
  [-0.8, -0.7, -1.5, -1.3],
];
const RANDOM = '~ Normal(mean = 1, sd = 0.4)';
const KINDS = {
  noisy: [RANDOM, 'observe a ~ Normal(mean = x, sd = 0.2)\nobserve b ~ Normal(mean = z + 0.1 * x, sd = 0.1)', { a, b }],
  'exact and full': ['= 1', 'observe a = x\nobserve b = z', { a, b }],
  'exact and full from a random start': [RANDOM, 'observe a = x\nobserve b = z', { a, b }],
  'exact and partial': [RANDOM, 'observe b = z - 0.2 * x', { b }],
  'noisy and partial': [RANDOM, 'observe a ~ Normal(mean = x, sd = 0.05)', { a }],
  'mixed and missing': [
    RANDOM,
    'observe a ~ Normal(mean = x, sd = 0.2)\nobserve b = z',
    { a: [1.1, null, null, 1], b: [null, null, -1.5, -1.3] },
  ],
};

describe.each(BRIDGES)('%o', (options) => {
  it.each(Object.keys(KINDS))('is unbiased for the Kalman likelihood with %s observations', async (kind) => {
    const [start, observations, columns] = KINDS[kind];
    const [text, data] = [linear(start) + observations, { time, ...columns }];
    const [truth] = logEstimates(await estimatorOf(text, data, { filter: 'kalman' }), 1);
    expectUnbiased(await estimatorOf(text, data, { ...options, particles: 7 }), truth, 2000);
  });

  it('has weights with no variance when drift and diffusion are constant', async () => {
    const text = `dynamics euler step 0.1\nstate x = 1\nstate z = 2\nd x = 0.5 * dt + dW1\nd z = -dt + dW1 + 2 * dW2\nobserve y ~ Normal(mean = x + z, sd = 0.3)`;
    const spread = 8 * 1.5 + 0.09;
    for (const log of logEstimates(await estimatorOf(text, { time: [1.5], y: [4] }, options), 5)) {
      expect(log).toBeCloseTo(-0.5 * ((4 - 2.25) ** 2 / spread + Math.log(2 * Math.PI * spread)), 10);
    }
  });

  it('gives the quadrature value of a square-root diffusion', async () => {
    const text =
      'dynamics langevin step 0.2\nboundary reject\nstate X = 25\nreaction X -> 2 X @ 0.05 * X\nreaction X -> @ 0.06 * X\nobserve y = X';
    const { value, se } = logMeanExp(
      logEstimates(await estimatorOf(text, { time: [1], y: [24] }, { ...options, particles: 1000 }), 50),
    );
    expectNear(value, Math.log(0.221857), se + 1e-6);
  });

  it.each(['clamp', 'reject', 'free'])(
    'shares the law of the bootstrap filter near a boundary under %s',
    async (rule) => {
      const text = `dynamics langevin step 0.25\nboundary ${rule}\nstate A = 3\nstate B = 1
      reaction turn: A -> B @ 1.2 * A\nreaction B -> A @ 0.3 * B
      observe y ~ Normal(mean = A, sd = 0.7)\nobserve turns ~ Poisson(mean = max(count(turn), 0.1))`;
      const data = { time: [1, 2], y: [0.4, 0.9], turns: [3, 1] };
      const blind = logMeanExp(
        logEstimates(await estimatorOf(text, data, { filter: 'bootstrap', particles: 2000 }), 100),
      );
      const guided = logMeanExp(logEstimates(await estimatorOf(text, data, { ...options, particles: 601 }), 100));
      expectNear(guided.value, blind.value, Math.hypot(blind.se, guided.se));
      expect(guided.se).toBeLessThan(0.02);
    },
  );
});

describe('brownian-rates on a diffusion', () => {
  const kinds = {
    ...KINDS,
    'exact and full': ['= 1', 'observe a = x\nobserve b = z\nobserve c = u', { a, b, c: [1.2, 1.5, 3.6, 5] }],
  };
  const tried = ['noisy', 'exact and full', 'exact and partial', 'mixed and missing'];

  it.each(tried)('is unbiased for the Kalman likelihood with %s observations', async (kind) => {
    const [start, observations, columns] = kinds[kind];
    const text = `${linear(start).replace('sin(t)', 'sin(t) - 0.2 * u')}state u = 0\n${observations}\n`;
    const data = { time, ...columns };
    const [truth] = logEstimates(
      await estimatorOf(`${text}d u = 2 * dt + sqrt(2) * dW4`, data, { filter: 'kalman' }),
      1,
    );
    const reacting = `${text.replace('euler', 'langevin')}domain u in [-inf, inf]\nreaction -> u @ 2`;
    expectUnbiased(await estimatorOf(reacting, data, { bridge: 'brownian-rates', particles: 7 }), truth, 1000);
  });

  it('is far less noisy than a bridge that leaves the rate blind', async () => {
    const text = `dynamics langevin step 0.1\nboundary reject\nstate X = 100\nstate x = 0\nd x = 0.5 * dW
      reaction X -> 2 X @ exp(x) * X\nobserve y = X`;
    const noiseOf = async (bridge) =>
      variance(logEstimates(await estimatorOf(text, { time: [1], y: [330] }, { bridge, particles: 8 }), 200));
    expect(await noiseOf('residual-lna')).toBeGreaterThan(10 * (await noiseOf('brownian-rates')));
  });
});

it('follows a curved path better with each richer guide', async () => {
  const text = `dynamics langevin step 0.1\nboundary reject\nstate X = 100\nstate Y = 100
    reaction X -> 2 X @ 0.5 * X\nreaction X + Y -> 2 Y @ 0.0025 * X * Y\nreaction Y -> @ 0.3 * Y\nobserve x = X\nobserve y = Y`;
  const spreads = [];
  for (const bridge of ['modified-diffusion', 'residual', 'residual-lna']) {
    spreads.push(variance(logEstimates(await estimatorOf(text, { time: [4], x: [300], y: [190] }, { bridge }), 2000)));
  }
  expect(spreads[1]).toBeLessThan(spreads[0] / 2);
  expect(spreads[2]).toBeLessThan(spreads[1]);
});

it('passes over a column that a conserved total makes redundant, unless it disagrees', async () => {
  const text =
    'dynamics langevin step 1\nboundary free\nstate A = 30\nstate B = 10\nreaction A -> B @ 0.2 * A\nobserve a = A\nobserve b = B';
  const at = async (b) => logEstimates(await estimatorOf(text, { time: [1], a: [25], b: [b] }), 1)[0];
  expect(await at(15)).toBeCloseTo(-0.5 * (1 / 6 + Math.log(2 * Math.PI * 6)), 10);
  expect(await at(16)).toBe(-Infinity);
});

it('refuses exact data on a clamped boundary, and a bridge that does not suit the dynamics', async () => {
  const text = 'dynamics langevin step 0.5\nstate X = 3\nreaction X -> @ X\nobserve y = X';
  expect((await refusal(() => estimatorOf(text, { time: [1], y: [0] }))).hint).toContain('boundary reject');
  const error = await refusal(() => estimatorOf(text, { time: [1], y: [1] }, { bridge: 'conditioned-hazard' }));
  expect(error.hint).toContain('--bridge residual');
});
