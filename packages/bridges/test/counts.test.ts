import { logGamma } from '@motes/math';
import { variance } from '@motes/math/internal';
import { describe, expect, it } from 'vitest';
import { masterEquation } from '../../compiler/test/support.js';
import { eyam } from '../../model-sir/src/eyam.js';
import { estimatorOf, expectUnbiased, logEstimates } from './support.js';

const poisson = (k, mean) => (mean === 0 ? Number(k === 0) : Math.exp(k * Math.log(mean) - mean - logGamma(k + 1)));
const normal = (y, mean, sd) => Math.exp(-0.5 * ((y - mean) / sd) ** 2) / (sd * Math.sqrt(2 * Math.PI));

// Arrivals that pass through A and B, on a grid that holds all but a negligible mass.
const SIDE = 16;
const NETWORK = 'state A = 3\nstate B = 2\nreaction -> A @ 2\nreaction A -> B @ 0.7 * A\nreaction B -> @ 0.9 * B\n';
const cell = (index) => [Math.floor(index / SIDE), index % SIDE];

function jumpOver(masses, gap) {
  const moves = (index) => {
    const [a, b] = cell(index);
    return [
      [index + SIDE, a < SIDE - 1 ? 2 : 0],
      [index - SIDE + 1, b < SIDE - 1 ? 0.7 * a : 0],
      [index - 1, 0.9 * b],
    ];
  };
  return masterEquation(masses, moves, 0, gap, 50);
}

/** Leaps under `boundary reject`. */
function leapOver(start, gap) {
  const steps = Math.ceil(gap / 0.25 - 1e-9);
  let masses = start;
  for (let step = 0; step < steps; step++) {
    const next = masses.map(() => 0);
    for (const [index, mass] of masses.entries()) {
      if (mass < 1e-12) continue;
      const [a, b] = cell(index);
      const [ins, moves, outs] = [2, 0.7 * a, 0.9 * b].map((rate) =>
        Array.from({ length: 11 }, (_, k) => poisson(k, (rate * gap) / steps)),
      );
      for (let counts = 0; counts < 11 ** 3; counts++) {
        const [i, j, k] = [counts % 11, Math.floor(counts / 11) % 11, Math.floor(counts / 121)];
        const [newA, newB] = [a + i - j, b + j - k];
        if (Math.min(newA, newB) >= 0 && Math.max(newA, newB) < SIDE)
          next[newA * SIDE + newB] += mass * ins[i] * moves[j] * outs[k];
      }
    }
    masses = next;
  }
  return masses;
}

const time = [0.5, 1.2, 1.5];
const [ya, yb] = [
  [4, 2, 3],
  [1, 4, 3],
];
const KINDS = {
  noisy: [
    'observe a ~ Normal(mean = A, sd = 0.5)\nobserve b ~ Poisson(mean = B)',
    { a: ya, b: yb },
    (a, y) => normal(y, a, 0.5),
    (b, y) => poisson(y, b),
  ],
  'exact and full': ['observe a = A\nobserve b = B', { a: ya, b: yb }, (a, y) => a === y, (b, y) => b === y],
  'exact and partial': ['observe b = B', { b: yb }, undefined, (b, y) => b === y],
  missing: [
    'observe a = A\nobserve b = B',
    { a: [4, null, null], b: [null, null, 3] },
    (a, y) => a === y,
    (b, y) => b === y,
  ],
};

describe.each([
  ['conditioned-hazard', '', jumpOver],
  ['conditioned-leap', 'dynamics leap step 0.25\nboundary reject\n', leapOver],
])('%s', (bridge, dynamics, over) => {
  it.each(Object.keys(KINDS))('is unbiased for the forward sum with %s observations', async (kind) => {
    const [observations, columns, scoreA, scoreB] = KINDS[kind];
    let masses = new Float64Array(SIDE * SIDE).fill(1, 3 * SIDE + 2, 3 * SIDE + 3);
    for (const [row, t] of time.entries()) {
      const [a, b] = [columns.a?.[row] ?? null, columns.b[row]];
      masses = over(masses, t - (time[row - 1] ?? 0)).map(
        (mass, index) =>
          mass * (a === null ? 1 : scoreA(cell(index)[0], a)) * (b === null ? 1 : scoreB(cell(index)[1], b)),
      );
    }
    const truth = Math.log(masses.reduce((sum, mass) => sum + mass));
    for (const options of [{}, { guide: 'particle' }, { guide: 'lna' }, { movable: true }]) {
      expectUnbiased(
        await estimatorOf(
          dynamics + NETWORK + observations,
          { time, ...columns },
          { bridge, particles: 61, ...options },
        ),
        truth,
        1000,
      );
    }
  });

  it.each([0, 2, 16])('is unbiased for a thinned count of %d', async (y) => {
    const text = `${dynamics}state X = 0\nreaction arrive: -> X @ 10\nobserve y ~ Binomial(n = count(arrive), p = 0.8)`;
    expectUnbiased(
      await estimatorOf(text, { time: [1], y: [y] }, { bridge, particles: 500 }),
      Math.log(poisson(y, 8)),
      300,
    );
  });
});

it('keeps the paths that a guided rate cut at zero would lose', async () => {
  const text =
    'dynamics leap step 0.2\nboundary reject\nstate X = 5\nreaction -> X @ 4\nreaction X -> @ 0.8 * X\nobserve y = X';
  let skellam = 0;
  for (let k = 0; k < 30; k++) skellam += poisson(k, 0.8) * poisson(k + 2, 0.8);
  expect(skellam).toBeCloseTo(0.079541, 6);
  expectUnbiased(await estimatorOf(text, { time: [0.2], y: [3] }, { particles: 1000 }), Math.log(skellam), 200);
});

it('gives the exact likelihood of the Eyam plague, with far less noise than blind simulation', async () => {
  const [header, ...rows] = eyam.data
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const data = Object.fromEntries(header.map((name, k) => [name, rows.map((row) => Number(row[k]))]));
  const guided = await estimatorOf(eyam.model, data, { particles: 400 });
  expectUnbiased(guided, -40.545819, 600, [0.02, 3.2]);
  expect(variance(logEstimates(guided, 100, [0.02, 3.2]))).toBeLessThan(0.8);
});
