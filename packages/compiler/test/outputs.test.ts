import { compileModel } from '@motes/compiler';
import { expect, it } from 'vitest';

const MODEL = `index site = [north, south]
param price ~ Exponential(rate = 1)
state X[site] = 20
reaction death[site]: X[site] -> @ X[site]
let total = sum(X)
let share[site] = X[site] / total
let worth = price * total + t
`;

it('gives the outputs in the order written, from parameters, states and time', async () => {
  const { outputs, states } = await compileModel(`${MODEL}output worth\noutput share[site]`);
  expect(states).toEqual(['X[north]', 'X[south]']);
  expect(outputs.names).toEqual(['worth', 'share[north]', 'share[south]']);
  const at = (...counts) => [...outputs.at(Float64Array.of(2.5), Float64Array.from(counts), 7)];
  expect(at(1, 3)).toEqual([17, 0.25, 0.75]);
  expect(at(0, 0)).toEqual([7, Number.NaN, Number.NaN]);
});

it.each([
  ['', []],
  ['output share[south]', ['share[south]']],
])('reports only what %j names', async (line, names) => {
  expect((await compileModel(MODEL + line)).outputs.names).toEqual(names);
});

it.each([
  ['output totl', 'unknown-name', /"totl"/],
  ['output price', 'unknown-name', /not defined by a "let"/],
  ['output total\noutput total', 'repeated-name', /"total"/],
  ['covariate rain linear\nlet wet = rain\noutput wet', 'not-allowed-here', /a covariate/],
  ['draw z ~ Normal(mean = 0, sd = 1)\nlet noisy = z\noutput noisy', 'not-allowed-here', /a draw/],
  ['let deaths = count(death)\noutput deaths', 'not-allowed-here', /counts/],
])('refuses %j', async (lines, code, message) => {
  await expect(compileModel(MODEL + lines)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});
