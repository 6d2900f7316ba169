import { join } from 'node:path';
import { loadRegistry, readRun } from '@motes/run';
import type { Finding, Row } from '../../harness/row.js';
import { exampleRow } from '../rows/example.js';
import { compare, type ReferencePosterior } from '../rows/posterior.js';

/** The other examples of reaction networks are fitted by rows of posteriors or of speed. */
const BY_TRUE_VALUES = ['birth-death', 'prokaryotic-autoregulation', 'repressilator'];
const DEFAULT_ESS = 400;

/**
 * By importance sampling, with the likelihood of a grid filter. Table 4 of Warne, Baker and Simpson (2020) has means of
 * 0.2118, 0.000320, 2350 and 41.04, which are 3 to 4 standard errors higher.
 */
const schloglPosterior: ReferencePosterior = {
  ess: 1700,
  means: { k1: { printed: '0.198' }, k2: { printed: '0.000302' }, k3: { printed: '2074' }, k4: { printed: '37.3' } },
  sds: { k1: { printed: '0.084' }, k2: { printed: '0.000131' }, k3: { printed: '1328' }, k4: { printed: '19.6' } },
};

/** By importance sampling with the bridge filter, of the model written with c5 itself as a parameter. */
const twoSpeciesPosterior: ReferencePosterior = {
  means: {
    c1: { printed: '9.54', se: 0.069 },
    c2: { printed: '0.1843', se: 0.0013 },
    c3: { printed: '0.255', se: 0.0083 },
    c4: { printed: '0.806', se: 0.0038 },
    c5: { printed: '0.0225', se: 0.0008 },
  },
};

const registry = await loadRegistry();
const rowOf = (id: string): Row => exampleRow('network', registry.get('example', id));

function withPosterior(row: Row, reference: ReferencePosterior): Row {
  return {
    ...row,
    async run(context) {
      const findings: Finding[] = [];
      await row.run({ ...context, report: (finding) => findings.push(finding) });
      for (const finding of findings) context.report(finding);
      // A fit that was cut short may have no draws to compare.
      if (findings.every(({ met }) => met))
        compare(await readRun(join(context.scratch, 'run')), reference, DEFAULT_ESS, context.report);
    },
  };
}

export const rows: readonly Row[] = [
  ...BY_TRUE_VALUES.map(rowOf),
  withPosterior(rowOf('autoregulatory-two-species'), twoSpeciesPosterior),
  withPosterior(rowOf('schlogl'), schloglPosterior),
];
