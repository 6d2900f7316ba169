import { type CompareOptions, type Comparison, compareFits, type NamedFit } from '@motes/fit';
import { readRun } from './after-run.js';

/** Sets saved runs side by side, each under the name of its folder. No folder is changed. */
export async function compareRuns(folders: readonly string[], options: CompareOptions = {}): Promise<Comparison> {
  const fits: NamedFit[] = [];
  for (const folder of folders) fits.push({ ...(await readRun(folder)), name: folder });
  return compareFits(fits, options);
}
