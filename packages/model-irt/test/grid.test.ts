import { wasm } from '@motes/compiler/internal';
import { normalCdf, stream } from '@motes/math';
import { beforeAll, expect, it } from 'vitest';
import { PatternGrid } from '../src/sampler/collapsed/grid.js';
import { drawSeating, weighSeating } from '../src/sampler/collapsed/seating.js';

beforeAll(wasm.loadAssembler);

const ITEMS = 9;
const evenNodes = (half: number, reach: number) =>
  Float64Array.from({ length: 2 * half + 1 }, (_, k) => (reach * (k - half)) / half);

function drawCurves(rng) {
  const column = (draw: () => number) => Float64Array.from({ length: ITEMS }, draw);
  return {
    discrimination: column(() => Math.exp(0.5 * rng.normal())),
    difficulty: column(() => 2 * rng.normal()),
    guessing: column(() => (rng.uniform() < 0.3 ? 0.2 : 0)),
  };
}

/** From no answers to all. */
const drawCodes = (rng) =>
  Array.from({ length: 41 }, (_, pattern) =>
    Int32Array.from({ length: ITEMS }, (_, item) => 2 * item + Number(rng.uniform() < 0.5)).filter(
      () => 40 * rng.uniform() < pattern,
    ),
  );

it.each([1, 2, 3])('has the scores and likelihood ratios of plain sums, with %i parts to a step', (parts) => {
  const rng = stream('grid', parts);
  const codes = drawCodes(rng);
  const grid = new PatternGrid(codes, parts);
  grid.counts.set(codes.map((_, pattern) => (pattern + 1) % 4));
  for (const strides of [3, 40, 10, 1]) {
    const curves = drawCurves(rng);
    grid.fill(curves, evenNodes(2 * parts * strides, 14));
    const likelihoods = codes.map((own) =>
      grid.coarse.map((ability) =>
        own.reduce((product, code) => {
          const [slope, place, guess] = Object.values(curves).map((each) => each[code >> 1]);
          const wrong = (1 - guess) / (1 + Math.exp(slope * (ability - place)));
          return product * (code & 1 ? 1 - wrong : wrong);
        }, 1),
      ),
    );
    const [masses, others] = [0, 1].map(() => grid.coarse.map(() => 0.5 + rng.uniform()));
    const sums = (of: Float64Array) => likelihoods.map((row) => row.reduce((sum, each, k) => sum + each * of[k], 0));
    const [here, there] = [sums(masses), sums(others)];
    const ratio = grid.counts.reduce((sum, count, k) => sum + count * Math.log(here[k] / there[k]), 0);
    expect(grid.logLikelihood(masses) - grid.logLikelihood(others)).toBeCloseTo(ratio, 6);
    for (const [node, score] of grid.scores(masses).entries())
      expect(score).toBeCloseTo(
        grid.counts.reduce((sum, count, k) => sum + (count * likelihoods[k][node]) / here[k], 0),
        6,
      );
  }
});

it('gives the same bits whatever it held before', () => {
  const rng = stream('stale');
  const [codes, curves] = [drawCodes(rng), drawCurves(rng)];
  const [fresh, used] = [0, 1].map(() => new PatternGrid(codes, 2));
  used.fill({ ...curves, difficulty: curves.difficulty.map(() => Number.NaN) }, evenNodes(200, 30));
  const results = [fresh, used].map((grid) => {
    grid.counts.fill(1);
    grid.fill(curves, evenNodes(28, 12));
    const masses = grid.coarse.map((ability) => Math.exp(-Math.abs(ability)));
    return [grid.logLikelihood(masses), ...grid.scores(masses)];
  });
  expect(results[0].every(Number.isFinite)).toBe(true);
  expect(results[1]).toEqual(results[0]);
});

it('turns the ranks of persons without answers under the normal of their atom', () => {
  const [rng, persons, law] = [stream('ranks'), 200, { mean: 0.4, variance: 2.25 }];
  const grid = new PatternGrid([new Int32Array(0)], 2);
  grid.fill(drawCurves(rng), evenNodes(40, 12));
  const [patterns, atoms] = [[[...Array(persons).keys()]], [{ ...law, mass: 1, chances: grid.chancesOf(law) }]];
  const abilities = Float64Array.from({ length: persons }, () => 0.4 + 1.5 * rng.normal());
  const seating = { seats: new Int32Array(persons), abilities, ranks: new Float64Array(persons) };
  const expectNormalRanks = () => {
    for (const [j, rank] of seating.ranks.entries()) expect(rank).toBeCloseTo(normalCdf((abilities[j] - 0.4) / 1.5), 3);
    return seating.ranks.slice();
  };
  weighSeating(grid, patterns, atoms, seating);
  const before = expectNormalRanks();
  const weight = drawSeating(grid, patterns, atoms, seating, rng);
  const after = expectNormalRanks();
  expect(weighSeating(grid, patterns, atoms, seating)).toBeCloseTo(weight, 10);
  for (const [j, rank] of after.entries()) {
    expect(seating.ranks[j]).toBeCloseTo(rank, 12);
    expect(Math.abs(rank - before[j])).toBeGreaterThan(0.3);
  }
});
