import { compileModel } from '@motes/compiler';
import { createProblem, type Problem, simulate } from '@motes/fit';
import { loadProblem, loadRegistry } from '@motes/run';
import type { Row } from '../../harness/row.js';
import { immigrationDeath, needsOf, requestOf } from '../../workloads.js';
import { adaptiveDelayed } from './adaptive-delayed.js';
import { speedUp } from './speed-up.js';

// Each contest follows its paper: random walks on both sides, and the same bridge.
const straight = { options: { bridge: 'modified-diffusion' } };

/** Golightly, Bradley, Lowe and Gillespie (2019), table 1: 210. */
const correlated = speedUp({
  name: 'cpmmh-immigration-death',
  needs: needsOf(immigrationDeath),
  problem: () => loadProblem(requestOf(immigrationDeath)),
  choices: { method: 'cpmmh', ...straight },
  seconds: 5,
  baselines: [{ name: 'pmmh', choices: { method: 'pmmh', ...straight }, target: 50, seconds: 30 }],
});

/** The example's path, observed with another noise. */
async function predatorsAndPrey(sigma: number): Promise<Problem> {
  const { model: text } = (await loadRegistry()).get('example', 'lotka-volterra');
  const time = Array.from({ length: 51 }, (_, k) => k);
  const truth = await compileModel(text, { dynamics: 'jump', constants: { sigma } });
  const [{ observations }] = simulate(truth, { c1: 0.5, c2: 0.0025, c3: 0.3 }, { times: time, seed: 1 }).paths;
  const data = { time, y_prey: observations[0], y_predators: observations[1] };
  return createProblem(await compileModel(text, { constants: { sigma } }), data);
}

/** Golightly and Sherlock (2022), table 2: 28, 26 and 17. */
const augmented = [1, 5, 10].map((sigma) =>
  speedUp({
    name: `acpmmh-lotka-volterra-${sigma}`,
    problem: () => predatorsAndPrey(sigma),
    choices: { method: 'acpmmh', ...straight },
    seconds: 5,
    baselines: [{ name: 'pmmh', choices: { method: 'pmmh', ...straight }, target: 10, seconds: 15 }],
  }),
);

/** Lowe (2022), table 6.4: 10.7 over the bootstrap filter, and so 5.3 over the same bridge. */
const screened = speedUp({
  name: 'delayed-mala-eyam',
  problem: () => loadProblem({ model: 'eyam' }),
  choices: { method: 'delayed-acceptance', options: { surrogate: 'lna', proposal: 'mala', correlation: 'auto' } },
  seconds: 10,
  baselines: [
    { name: 'pmmh, bootstrap', choices: { method: 'pmmh', filter: 'bootstrap' }, target: 5, seconds: 100 },
    { name: 'pmmh, same bridge', choices: { method: 'pmmh' }, target: 5, seconds: 10 },
  ],
});

export const publishedSpeedUps: readonly Row[] = [correlated, ...augmented, screened, adaptiveDelayed];
