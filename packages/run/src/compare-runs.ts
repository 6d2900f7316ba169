import { type CompareOptions, type Comparison, compareFits, type NamedFit } from '@motes/fit';
import { readRun } from './after-run.js';

/** Sets saved runs side by side, each under the name of its folder. No folder is changed. */
export async function compareRuns(folders: readonly string[], options: CompareOptions = {}): Promise<Comparison> {
  const fits: NamedFit[] = [];
  for (const folder of folders) {
    const run = await readRun(folder);
    const { state } = run.checkpoint;
    const states = state.stage === 'sampling' ? state.chains.map((chain) => chain.state) : [];
    fits.push({ ...run, name: folder, states });
  }
  return compareFits(fits, options);
}
