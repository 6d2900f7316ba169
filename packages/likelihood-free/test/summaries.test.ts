import { createProblem } from '@motes/fit';
import { expect, it } from 'vitest';
import { refusal, rowsOf } from '../../fit/test/support.js';
import { summariesFor } from '../src/summaries/screen.js';
import { summariseData } from '../src/summaries/summariser.js';
import { estimates, estimatorOf, FOUR, NORMAL_MEAN, withSummaries } from './support.js';

const TIMED = `time time\n${NORMAL_MEAN}`;
const observed = (problem, ids) => summariseData(problem, ids).used.map((each) => each.observed);
const close = (values) => values.map((value) => expect.closeTo(value, 10));

it('computes the built-in statistics over the cells that are not blank', async () => {
  const problem = await createProblem(TIMED, rowsOf([2, null, 1, 5, 4]));
  const expected = {
    mean: [3],
    sd: [Math.sqrt(10 / 3)],
    'median, min,max': [3, 1, 5],
    'first,last': [2, 4],
    slope: [6 / 8.75],
    'acf1,acf2': [0, -0.4],
    roughness: [5],
    blocks: [2, 1, 5, 4],
    data: [2, 1, 5, 4],
  };
  for (const [ids, values] of Object.entries(expected)) expect(observed(problem, ids), ids).toEqual(close(values));
});

it("reduces a panel's statistics to their mean and sd over the units that have them", async () => {
  const problem = await createProblem(`unit id\n${NORMAL_MEAN}`, { id: [1, 1, 2, 3], y: [0, 2, 3, 5] });
  expect(observed(problem, 'mean,sd')).toEqual(close([3, 2, Math.SQRT2]));
});

it('gives users the blanks and the units, and is not harmed if they sort in place', async () => {
  const shapes = new Set();
  const data = { id: ['a', 'a', 'a', 'b'], time: [1, 2, 5, 3], y: [0.5, null, 0.1, 2] };
  const sorting = await withSummaries(`unit id\n${TIMED}`, data, ({ units, columns }) => {
    shapes.add(
      units.map(({ name, times, columns: { y } }) => `${name} ${times} ${Array.from(y, Number.isNaN)}`).join(';'),
    );
    return [columns.y.sort()[0]];
  });
  const copying = await withSummaries(`unit id\n${TIMED}`, data, ({ columns }) => [columns.y.toSorted()[0]]);
  const run = (problem) => estimates(estimatorOf(problem, 'synthetic', 30, { summaries: 'mine,last' }), [0.5], 3);
  expect(run(sorting)).toEqual(run(copying));
  expect([...shapes]).toEqual(['a 1,2,5 false,true,false;b 3 false']);
});

it('drops built-in statistics that are constant, or that would make the covariance singular', async () => {
  const text = 'param mu ~ Normal(mean = 0, sd = 1)\nstate x = 3\nnext x ~ Normal(mean = mu, sd = 1)\nobserve y = x';
  const problem = await createProblem(text, { time: [0, 1, 2], y: [3, 1, 2] });
  const kept = (gaussian) => summariesFor(problem, 'data,mean', gaussian).used.map(({ index }) => index);
  expect(kept(false)).toEqual([1, 2, 3]);
  expect(kept(true)).toEqual([1, 2]);
});

const isReal = (y) => y[0] === FOUR.y[0];

it.each([
  [(y) => [y[0], Number.NaN], 'Summary 2 of "mine" is NaN for the data'],
  [(y) => [Math.sqrt(y[0])], 'Summary 1 of "mine" is NaN for a simulation with mu = '],
  [(y) => [y[0], y.length], 'Summary 2 of "mine" is constant: it is 4 in every simulation'],
  [(y) => [Number(isReal(y))], 'is 0 in every simulation from the prior, but 1 for the data'],
  [(y) => y.filter((value) => value > 0), 'are 4 numbers for the data, but'],
  [(y) => [y[0], y[1], y[0] - y[1] / 3], 'Summary 3 of "mine" is fixed by'],
  [(y) => y[0], 'did not return an array'],
  [(y) => [String(y[0])], 'is not a number for the data'],
  [() => [], 'give nothing'],
  [(y) => y.missing(), 'threw "y.missing is not a function" on the data'],
  [(y) => [isReal(y) ? 1 : Infinity], 'had an infinite summary'],
])('refuses bad summaries: %s', async (summarise, words) => {
  const problem = await withSummaries(NORMAL_MEAN, FOUR, ({ columns }) => summarise(columns.y));
  expect((await refusal(() => estimatorOf(problem, 'synthetic', 30, { summaries: 'mine' }))).message).toContain(words);
});

it('suggests a name', async () => {
  const problem = await createProblem(NORMAL_MEAN, FOUR);
  expect((await refusal(() => summariseData(problem, 'sd,maen'))).hint).toContain('"mean"');
});
