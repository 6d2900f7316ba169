import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { inRepository } from './paths.js';

/** Calls a function of R's, with arguments and a result that pass as JSON. */
export type CallR = <Result>(name: string, ...args: readonly unknown[]) => Promise<Result>;

const MARK = 'reply:';

const script = (name: string): string => inRepository('tools/r', `${name}.R`);
const literal = (value: unknown): string => `jsonlite::parse_json(${JSON.stringify(JSON.stringify(value))})`;

/** Lends `use` one R process that has read some scripts of tools/r. It is idle between calls, so timings can take turns. */
export async function withR<Result>(scripts: readonly string[], use: (r: CallR) => Promise<Result>): Promise<Result> {
  // Idle threads of a BLAS spin, and that would count as the peer's CPU time.
  const child = spawn('Rscript', [script('serve')], {
    env: { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' },
  });
  await once(child, 'spawn');
  const complaints = text(child.stderr);
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  async function evaluate<Value>(code: string): Promise<Value> {
    child.stdin.write(`${code}\n`);
    for (let line = await lines.next(); !line.done; line = await lines.next()) {
      if (!line.value.startsWith(MARK)) continue;
      const reply: { value: Value; error?: string } = JSON.parse(line.value.slice(MARK.length));
      if (reply.error !== undefined) throw new Error(`R: ${reply.error}`);
      return reply.value;
    }
    throw new Error(`R ended early: ${await complaints}`);
  }
  try {
    for (const name of scripts) await evaluate(`source(${literal(script(name))}); TRUE`);
    return await use((name, ...args) => evaluate(`${name}(${args.map(literal).join(', ')})`));
  } finally {
    child.stdin.end();
    await complaints;
  }
}
