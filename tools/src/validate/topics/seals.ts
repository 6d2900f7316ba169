import { loglik } from '@motes/fit';
import { loadProblem } from '@motes/run';
import { agrees, atLeast, rounded } from '../../harness/findings.js';
import type { Row, RowContext } from '../../harness/row.js';
import { seal } from '../../workloads.js';

/** Empacher (2024), Table 6.2: the joint filter with 100,000 particles, 100 runs. */
const THESIS = { value: -806.33, se: 0.05, rounding: 0.005 };

const WAYS = [
  { label: 'joint', filter: 'bootstrap', particles: 50_000, repeats: 60 },
  ...['embedded', 'appended', 'reweight'].map((shared) => ({
    label: `factorised, ${shared}`,
    filter: 'factorised',
    options: { shared },
    particles: 2000,
    repeats: 150,
  })),
  { label: 'twisted', filter: 'twisted', particles: 500, repeats: 200 },
];

const likelihood: Row = {
  name: 'loglik-seal',
  async run({ size, report }: RowContext): Promise<void> {
    const problem = await loadProblem({ model: seal.model });
    for (const { label, repeats, ...choices } of WAYS) {
      const { logLikelihood, se } = loglik(problem, seal.values, { ...choices, repeats: size(repeats, 5), seed: 1 });
      report(agrees(label, { value: logLikelihood, se }, THESIS, 0.15));
    }
    const [joint, factorised, twisted] = ['bootstrap', 'factorised', 'twisted'].map(
      (filter) => loglik(problem, seal.values, { filter, particles: 1000, repeats: size(300, 20), seed: 2 }).variance,
    );
    const detail = `at 1,000 particles: joint ${rounded(joint)}, factorised ${rounded(factorised)}, twisted ${rounded(twisted)}`;
    report(atLeast('variance of joint over factorised', joint / factorised, 15, detail));
  },
};

export const rows: readonly Row[] = [likelihood];
