import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

export const MODEL = `time day from 0
const N = 30
param rate ~ Gamma(shape = 2, rate = 10)
param rho ~ Beta(a = 8, b = 2)
let life = 1 / rate
state X = N
reaction death: X -> @ rate * X
observe seen ~ Poisson(mean = rho * X + 0.1)
`;
/** The same as a diffusion, which the methods with bridges can serve. */
export const DIFFUSION = `time day from 0
dynamics euler step 0.5
param rate ~ Gamma(shape = 2, rate = 10)
state X = 30
d X = -rate * X * dt + 2 * dW
observe seen ~ Normal(mean = 0.8 * X, sd = 1.5)
`;
export const DATA = 'day,seen\n1,21\n2,15\n3,14\n4,9\n5,8\n6,4\n';

/** A folder that holds m.motes, sde.motes and d.csv, and goes when the file's tests end. */
export function scratch() {
  const root = mkdtempSync(join(tmpdir(), 'motes-test-'));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  const at = (...parts) => join(root, ...parts);
  const put = (name, text) => {
    writeFileSync(at(name), text);
    return at(name);
  };
  const read = (...parts) => readFileSync(at(...parts), 'utf8');
  put('m.motes', MODEL);
  put('sde.motes', DIFFUSION);
  put('d.csv', DATA);
  /** Every file that the seed decides, as its bytes. */
  const results = (folder) =>
    Object.fromEntries(
      readdirSync(at(folder))
        .filter((name) => /^(chain|weighted|latent|noise|paths|predictive)/.test(name))
        .map((name) => [name, readFileSync(at(folder, name), 'latin1')]),
    );
  return { root, at, put, read, results };
}
