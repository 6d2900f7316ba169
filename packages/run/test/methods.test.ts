import { expect, test } from 'vitest';
import { checkFromFiles, fitToFolder, forecastRun, reportRun, resumeRun } from '../src/index.js';
import { scratch } from './support.js';

const { at, read, results } = scratch();

test.each([
  ['cpmmh', 'sde.motes', 'bootstrap'],
  ['acpmmh', 'sde.motes', undefined],
  ['importance-correction', 'sde.motes', 'bootstrap'],
  ['auto', 'm.motes', undefined],
])('a run of %s is the same however it is split, and can be used', async (method, model, filter) => {
  const request = { model: at(model), data: at('d.csv'), method, filter, seed: 1, workers: 1, ess: 400 };
  const outputs = { report: false, paths: 20 };
  const fit = (out, more) => fitToFolder({ ...request, ...outputs, out: at(`${method}-${out}`), ...more });
  const { summary } = await fit('whole');
  expect(summary.converged, summary.verdict).toBe(true);
  const whole = results(`${method}-whole`);
  expect(whole['latent-1.bin'].length > 0).toBe(/cpmmh/.test(summary.method));
  expect('weighted-1.csv' in whole).toBe(method === 'importance-correction');
  expect(whole).toHaveProperty(['chain-1.csv']);

  await fit('two', { workers: 2 });
  expect(results(`${method}-two`)).toEqual(whole);

  // Each part is aborted in its second round, so every round starts from the disk.
  const folder = at(`${method}-broken`);
  const stages = new Set();
  for (let done = false, part = 0; !done; part++) {
    expect(part).toBeLessThan(100);
    const controller = new AbortController();
    let rounds = 0;
    const onProgress = ({ stage }) => {
      if (++rounds < 2) return;
      stages.add(stage);
      controller.abort();
    };
    const control = { workers: 1, signal: controller.signal, onProgress };
    done = await (part === 0 ? fit('broken', control) : resumeRun(folder, control)).then(
      () => true,
      (error) => {
        if (error.name !== 'AbortError') throw error;
        return false;
      },
    );
  }
  expect([...stages]).toEqual(['warmup', 'sampling']);
  expect(results(`${method}-broken`)).toEqual(whole);

  await reportRun(folder, { workers: 1 });
  expect(read(`${method}-broken/report.html`)).toContain(summary.method);
  expect(results(`${method}-broken`)).toEqual(whole);
  const ahead = await forecastRun(folder, { horizon: 1, paths: 200, workers: 1 });
  const { mean } = ahead.rows.find(({ name }) => name === 'seen');
  // The counts have fallen from 21 to 4 by about a fifth a day.
  expect(mean).toBeGreaterThan(2);
  expect(mean).toBeLessThan(7);
  const checked = await checkFromFiles(request);
  expect(checked).toMatchObject({ method: summary.method, filter: summary.filter, warnings: [] });
  expect(checked.seconds).toBeGreaterThan(0);
});
