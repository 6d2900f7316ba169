import { wasm } from '@motes/compiler/internal';
import { drawGamma, stream } from '@motes/math';
import { expect, it } from 'vitest';
import { testOf } from '../src/family.js';
import { itemResponseModel, simulateResponses } from '../src/index.js';
import { drawVacantAtoms, LEAST_MASS, type Measure, measureOf } from '../src/sampler/collapsed/atoms.js';
import { collapsedMixture } from '../src/sampler/collapsed/block.js';
import { glide } from '../src/sampler/collapsed/glide.js';
import { PatternGrid } from '../src/sampler/collapsed/grid.js';
import { jump } from '../src/sampler/collapsed/jumps.js';
import { firstDraw } from '../src/sampler/start.js';
import { expectMean } from './support.js';

const BASE = { mean: 0, variance: 3, shape: 2.01, scale: 1.01 };
const FEW_NODES = Float64Array.of(-40, -9, -3.5, -1, 1, 2.2, 5, 11, 40);

async function mixtureOf(data: Record<string, (number | null)[]>) {
  const { model, series } = await itemResponseModel('irt-2pl', data, { abilities: 'dirichlet-process' });
  return testOf(model, series);
}

it('moves atoms that have no data under their Poisson law', async () => {
  await wasm.loadAssembler();
  const [grid, rng, none] = [new PatternGrid([], 1), stream('atoms'), new Float64Array(0)];
  grid.fill({ discrimination: none, difficulty: none, guessing: none }, FEW_NODES);
  // Wide enough for the few nodes.
  const field = { grid, base: { ...BASE, scale: 20 }, concentration: 3, persons: 4 };
  const sums = ({ atoms }: Measure) =>
    [() => 1, (a) => a.mass, (a) => a.mean ** 2, (a) => 1 / a.variance].map((of) =>
      atoms.reduce((sum, atom) => sum + of(atom), 0),
    );
  // α times the exponential integral at 0.3.
  const count = 3 * 0.905677;
  const truths = [count, 3 * Math.exp(-LEAST_MASS), 3 * count, (2.01 / 20) * count];
  let measure = measureOf(field, []);
  const fresh = Array.from({ length: 3000 }, () => sums(measureOf(field, drawVacantAtoms(field, rng))));
  const moved = Array.from({ length: 6000 }, () => {
    for (let k = 0; k < 10; k++) measure = jump(field, measure, rng);
    measure = glide(field, measure, 2, rng);
    return sums(measure);
  });
  for (const draws of [fresh, moved])
    for (const [k, value] of truths.entries())
      expectMean(
        draws.map((draw) => draw[k]),
        { value, se: 0 },
        `sum ${k}`,
      );
});

it('keeps the posterior of the mixture on a grid that is far too coarse', async () => {
  const answers = [
    [1, 1, 1],
    [1, 1, 1],
    [0, 0, 0],
    [1, 0, 0],
  ];
  const [slopes, places, alpha, rng] = [[1, 2, 1.5], [-1, 0, 1], 1.2, stream('coarse')];
  const measured = (abilities: ArrayLike<number>, laws: object[]) => [
    new Set(laws).size,
    Number(laws[0] === laws[1]),
    Math.tanh(abilities[0] / 3),
    Math.tanh(abilities[3]) ** 2,
  ];
  const reference = Array.from({ length: 60_000 }, () => {
    const laws: number[][] = [];
    let weight = 1;
    const abilities = answers.map((own, j) => {
      laws.push(
        laws[Math.floor((j + alpha) * rng.uniform())] ?? [3 ** 0.5 * rng.normal(), 1.01 / drawGamma(rng, 2.01)],
      );
      const ability = laws[j][0] + Math.sqrt(laws[j][1]) * rng.normal();
      for (const [i, y] of own.entries()) weight /= 1 + Math.exp((1 - 2 * y) * slopes[i] * (ability - places[i]));
      return ability;
    });
    return { weight, values: measured(abilities, laws) };
  });
  const test = await mixtureOf(Object.fromEntries(slopes.map((_, i) => [`q${i}`, answers.map((own) => own[i])])));
  const [draw, block] = [firstDraw(test, rng), collapsedMixture(test, () => FEW_NODES)];
  draw.items[0].set(slopes.map(Math.log));
  draw.items[1].set(places);
  draw.mixture.concentration = alpha;
  const draws = Array.from({ length: 6000 }, () => {
    block.update(draw, rng, null);
    const { labels, clusters } = draw.mixture;
    return measured(
      draw.abilities,
      Array.from(labels, (label) => clusters[label]),
    );
  });
  const total = reference.reduce((sum, { weight }) => sum + weight, 0);
  for (const k of draws[0].keys()) {
    const value = reference.reduce((sum, { weight, values }) => sum + weight * values[k], 0) / total;
    const squares = reference.reduce((sum, { weight, values }) => sum + (weight * (values[k] - value)) ** 2, 0);
    expectMean(
      draws.map((each) => each[k]),
      { value, se: Math.sqrt(squares) / total },
      `quantity ${k}`,
    );
  }
});

it('is mostly accepted on its own grid', async () => {
  const test = await mixtureOf(simulateResponses('bimodal', 1000, 6, 1).data);
  const rng = stream('accepted');
  const [draw, block] = [firstDraw(test, rng), collapsedMixture(test)];
  const firsts = Array.from({ length: 40 }, () => {
    block.update(draw, rng, null);
    return draw.mixture.clusters[draw.mixture.labels[0]].mean;
  });
  expect(new Set(firsts).size).toBeGreaterThan(20);
});
