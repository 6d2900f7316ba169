import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stream } from '@motes/math';
import { volatility } from '../workloads.js';

/** Writes data of any length for the volatility model, and returns the file's path. */
export function simulatedReturns(folder: string, rows: number): string {
  const { mu, rho, sigma } = volatility.values;
  const rng = stream(1, 'returns');
  const lines = ['t,log_return_pct'];
  for (let t = 1, x = mu; t <= rows; t++) {
    x = mu + rho * (x - mu) + sigma * rng.normal();
    lines.push(`${t},${Math.exp(x / 2) * rng.normal()}`);
  }
  const file = join(folder, `returns-${rows}.csv`);
  writeFileSync(file, `${lines.join('\n')}\n`);
  return file;
}
