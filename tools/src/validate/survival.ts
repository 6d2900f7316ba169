import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { stream } from '@motes/math';

const MOTES = fileURLToPath(new URL('../../../apps/cli/bin/motes.js', import.meta.url));
const MODEL = `time day from 0
param beta ~ Gamma(shape = 4, rate = 4)
param gamma ~ Gamma(shape = 4, rate = 10)
state S = 27
state I = 3
reaction infection: S -> I @ beta * S * I / 30
reaction recovery: I -> @ gamma * I
observe ill ~ Poisson(mean = I + 0.1)
`;
const DATA = 'day,ill\n1,5\n2,8\n3,12\n4,10\n5,9\n6,5\n';
/** Long enough for checkpoints to be saved while sampling. */
const SETTINGS = ['--seed', 'survival', '--iterations', '8000', '--quiet'];
const TRIES = 3;
const COMPARED = /^(chain-\d+\.csv|noise-\d+\.bin|paths\.csv|predictive\.csv)$/;

interface Ending {
  readonly code: number | null;
  readonly killed: boolean;
  /** Since the folder first held a run. */
  readonly milliseconds: number;
}

/** Runs a command, and kills it that long after its folder holds a run. Before then there is nothing to lose. */
async function motes(args: readonly string[], folder: string, killAfter?: number): Promise<Ending> {
  const child = spawn(process.execPath, [MOTES, ...args], { stdio: 'ignore' });
  const ended = once(child, 'exit');
  while (child.exitCode === null && child.signalCode === null && !existsSync(join(folder, 'inputs'))) await sleep(2);
  const began = performance.now();
  const timer = killAfter === undefined ? undefined : setTimeout(() => child.kill('SIGKILL'), killAfter);
  const [code, signal] = await ended;
  clearTimeout(timer);
  return { code, killed: signal === 'SIGKILL', milliseconds: performance.now() - began };
}

function isSame(folder: string, reference: string): boolean {
  const names = readdirSync(reference).sort();
  return (
    String(readdirSync(folder).sort()) === String(names) &&
    names
      .filter((name) => COMPARED.test(name))
      .every((name) => readFileSync(join(folder, name)).equals(readFileSync(join(reference, name))))
  );
}

/**
 * Kills that many fits at seeded moments, and every third again while it resumes. `identical` counts those that
 * then end with the files of an unbroken run, and `landedMidRun` those that the first kill found still running.
 */
export async function killsSurvived(
  kills: number,
): Promise<{ kills: number; identical: number; landedMidRun: number }> {
  const root = mkdtempSync(join(tmpdir(), 'motes-survival-'));
  const rng = stream('survival', 'kills');
  const result = { kills, identical: 0, landedMidRun: 0 };
  try {
    const [model, data] = [join(root, 'model.motes'), join(root, 'data.csv')];
    writeFileSync(model, MODEL);
    writeFileSync(data, DATA);
    const fit = ['fit', model, data, ...SETTINGS];
    const reference = join(root, 'unbroken');
    const { code, milliseconds } = await motes([...fit, '--out', reference], reference);
    if (code !== 0) throw new Error(`The unbroken fit ended with exit code ${code}.`);
    let duration = milliseconds;
    for (let k = 0; k < kills; k++) {
      const folder = join(root, 'killed');
      const resume = ['resume', folder, '--quiet'];
      const [share, shareOfRest] = [rng.uniform(), rng.uniform()];
      let landed = false;
      for (let tries = 0; tries < TRIES && !landed; tries++) {
        rmSync(folder, { recursive: true, force: true });
        const ending = await motes([...fit, '--out', folder], folder, share * duration);
        landed = ending.killed;
        // The machine's load changes, so a fit that outran its kill gives the new pace.
        if (!landed) duration = ending.milliseconds;
      }
      result.landedMidRun += Number(landed);
      if (k % 3 === 2) await motes(resume, folder, shareOfRest * (1 - share) * duration);
      result.identical += Number((await motes(resume, folder)).code === 0 && isSame(folder, reference));
    }
    return result;
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}
