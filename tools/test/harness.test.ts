import { afterEach, describe, expect, it, vi } from 'vitest';
import { agrees, atLeast, atMost } from '../src/harness/findings.js';
import { needsData, needsR } from '../src/harness/needs.js';
import { runRows } from '../src/harness/table.js';

const ratio = (name, value, needs?) => ({
  name,
  needs,
  run: async ({ report }) => report(atLeast('speed', value, 4)),
});

async function table(rows, ...args) {
  const lines = [];
  const code = await runRows(rows, args, (line) => lines.push(line));
  return { code, text: lines.join('\n') };
}

afterEach(() => vi.unstubAllEnvs());

describe('the table of rows', () => {
  const rows = [ratio('pass-slow', 3), ratio('pass-fast', 5)];

  it('fails on a miss, and runs only the rows named', async () => {
    expect(await table(rows)).toEqual({ code: 1, text: expect.stringMatching(/3× +≥ 4× +MISS\n.*5× +≥ 4× +ok/) });
    expect(await table(rows, 'fast')).toEqual({ code: 0, text: expect.not.stringContaining('slow') });
    expect(await table(rows, 'fast', 'typo')).toEqual({ code: 2, text: expect.stringContaining('"typo"') });
  });

  it('says that quick figures do not count', async () => {
    expect(await table(rows, '--quick')).toEqual({ code: 0, text: expect.stringContaining('do not count') });
  });

  it.each([() => Promise.reject(new Error('broken')), async () => {}])('fails on a broken row', async (run) => {
    const result = await table([{ name: 'bad', run }, rows[1]], '--quick');
    expect(result).toEqual({ code: 1, text: expect.stringMatching(/ERROR.*\n.*ok/) });
  });

  it('says why a row was skipped', async () => {
    vi.stubEnv('MOTES_DATA', '');
    vi.stubEnv('PATH', '');
    const result = await table([ratio('real', 3, [needsR('pomp'), needsData('a.csv')])]);
    expect(result).toEqual({ code: 0, text: expect.stringMatching(/skipped +R is not installed.*MOTES_DATA.*a\.csv/) });
  });
});

describe('verdicts', () => {
  it('allow four standard errors of the difference', () => {
    const met = (value) => agrees('', { value, se: 0.3 }, { value: 0, se: 0.4 }, 1).met;
    expect([-2.1, -1.9, 1.9, 2.1].map(met)).toEqual([false, true, true, false]);
  });

  it('never pass what is noisy or not a number', () => {
    const exact = { value: 0, se: 0 };
    const findings = [
      agrees('', { value: 0, se: 2 }, exact, 1),
      agrees('', { value: -Infinity, se: Number.NaN }, exact, 1),
      atLeast('', Infinity, 4),
      atMost('', Number.NaN, 4),
      atMost('', -1, 4),
    ];
    expect(findings.filter(({ met }) => met)).toEqual([]);
  });
});
