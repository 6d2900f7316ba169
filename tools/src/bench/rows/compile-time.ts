import { readFileSync } from 'node:fs';
import { atMost, rounded } from '../../harness/findings.js';
import { inRepository } from '../../harness/paths.js';
import { node } from '../../harness/processes.js';
import type { Row, RowContext } from '../../harness/row.js';
import { bareNode, interleave } from '../timing.js';

/** Twice the allowance for starting up with a small model. */
const TARGET = 20;

const COMPILE = `
import { compileModel } from '@motes/compiler';
const began = performance.now();
await compileModel(process.argv[1]);
console.log(performance.now() - began);`;

/** The first compilation in a new process of the model in docs/language.md that contains `marker`. */
export function compileTime(name: string, marker: string): Row {
  return {
    name: `compile-${name}`,
    async run({ size, report }: RowContext): Promise<void> {
      const blocks = readFileSync(inRepository('docs/language.md'), 'utf8').matchAll(/```motes\r?\n(.*?)```/gs);
      const model = Array.from(blocks, (block) => block[1]).find((text) => text.includes(marker));
      if (!model) throw new Error(`No model in docs/language.md contains "${marker}".`);
      const [ours, bare] = await interleave(size(9, 1), [
        async () => Number((await node(['--input-type=module', '-e', COMPILE, model])).stdout),
        bareNode,
      ]);
      report(atMost('cold compile over node -e 0', ours / bare, TARGET, `${rounded(ours)} ms, ${rounded(bare)} ms`));
    },
  };
}
