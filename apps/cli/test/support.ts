import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { scratch } from '../../../packages/run/test/support.js';

export { DATA, MODEL } from '../../../packages/run/test/support.js';

const MOTES = fileURLToPath(new URL('../bin/motes.js', import.meta.url));

export const QUICK = '--seed 1 --workers 1 --no-report';

export const rowsOf = (csv) => {
  const [header, ...rows] = csv
    .split('\n')
    .filter((line) => line && !line.startsWith('#'))
    .map((line) => line.split(','));
  return rows.map((row) => Object.fromEntries(header.map((name, k) => [name, row[k]])));
};

/** The built command line, in a scratch folder. A command is split at spaces, and later arguments are taken whole. */
export function terminal() {
  const folder = scratch();
  const launch = (program, args) => {
    const child = spawn(program, args, { cwd: folder.root });
    const seen = { out: '', err: '' };
    for (const [name, stream] of Object.entries({ out: child.stdout, err: child.stderr })) {
      stream.setEncoding('utf8').on('data', (text) => {
        seen[name] += text;
      });
    }
    return { child, seen, ended: once(child, 'close').then(([code, signal]) => ({ ...seen, code, signal })) };
  };
  const start = (command, ...more) => launch(process.execPath, [MOTES, ...command.split(' '), ...more]);
  const motes = (command, ...more) => start(command, ...more).ended;
  const json = async (command, ...more) => {
    const { out, err, code } = await motes(command, ...more, '--json');
    expect(code, err).toBe(0);
    return JSON.parse(out);
  };
  const shell = (script) => launch('sh', ['-c', `motes() { "${process.execPath}" "${MOTES}" "$@"; }; ${script}`]).ended;
  return { ...folder, start, motes, json, shell };
}
