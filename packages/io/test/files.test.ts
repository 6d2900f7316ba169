import { execFileSync } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readSeries, readText } from '@motes/io';
import { afterAll, expect, test } from 'vitest';
import { failure, reals } from './support.js';

const folder = mkdtempSync(join(tmpdir(), 'motes-io-'));
afterAll(() => rmSync(folder, { recursive: true }));

function saved(name: string, content: string | Uint8Array) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

const MODEL = '# café – “flu”\nconst N = 763\n';

test.each([
  ['UTF-8', MODEL],
  ['a BOM and CRLF', `\uFEFF${MODEL.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(MODEL, 'utf16le')],
  ['UTF-16BE with a BOM', Buffer.from(`\uFEFF${MODEL}`, 'utf16le').swap16()],
  ['windows-1252 and CR', Buffer.from('# caf\xE9 \x96 \x93flu\x94\rconst N = 763\r', 'latin1')],
])('a model in %s', async (_, content) => {
  expect(await readText(saved('sir.motes', content), 'model')).toBe(MODEL);
});

test('an assumed code page is reported, and can be named', async () => {
  const file = saved('greek.motes', Buffer.from('param \xE2', 'latin1'));
  const notes: string[] = [];
  await readText(file, 'model', { onNote: (note) => notes.push(note) });
  expect(notes).toEqual([expect.stringContaining('was read as windows-1252')]);
  expect(await readText(file, 'model', { encoding: 'windows-1253' })).toBe('param β');
});

test('files that cannot be read', async () => {
  const refusal = (file: string) => failure(readText(file, 'model'));
  saved('seir.motes', '');
  expect(await refusal(join(folder, 'seir.mote'))).toContain('there is no such file. Did you mean "seir.motes"?');
  expect(await refusal(join(folder, 'no', 'a'))).toContain('there is no folder');
  expect(await refusal(folder)).toContain(`Cannot read the model file ${folder}: it is a folder.`);
  const binary = Uint8Array.from({ length: 999 }, (_, k) => k * 37);
  expect(await refusal(saved('binary', binary))).toContain('holds binary data, not text.');
  const large = saved('large', '');
  truncateSync(large, 257 * 2 ** 20);
  expect(await refusal(large)).toContain('the limit for a model file is 4 MB');
  expect(await failure(readSeries(large, reals('x')))).toContain('the limit for a data file is 256 MB');
});

test.skipIf(!process.getuid?.())('a file without permission', async () => {
  const file = saved('locked', '');
  chmodSync(file, 0);
  expect(await failure(readText(file, 'model'))).toContain('permission is denied');
});

test.skipIf(process.platform === 'win32')('a pipe is read to its end, or to the limit', async () => {
  const pipe = join(folder, 'pipe');
  execFileSync('mkfifo', [pipe]);
  const [series] = await Promise.all([readSeries(pipe, reals('x')), writeFile(pipe, 'day,x\n1,2\n')]);
  expect([...series.columns[0]]).toEqual([2]);
  const flood = writeFile(pipe, 'x'.repeat(5 * 2 ** 20)).catch(() => {});
  expect(await failure(readText(pipe, 'model'))).toContain('file-too-large');
  await flood;
});
