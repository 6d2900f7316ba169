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
export const DATA = 'day,seen\n1,21\n2,15\n3,14\n4,9\n5,8\n6,4\n';

/** A folder that holds m.motes and d.csv, and goes when the file's tests end. */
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
  put('d.csv', DATA);
  /** Every file that the seed decides, as its bytes. */
  const results = (folder) =>
    Object.fromEntries(
      readdirSync(at(folder))
        .filter((name) => /^(chain|noise|paths|predictive)/.test(name))
        .map((name) => [name, readFileSync(at(folder, name), 'latin1')]),
    );
  return { root, at, put, read, results };
}
