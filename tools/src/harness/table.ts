import { withScratch } from './paths.js';
import type { Finding, Row } from './row.js';

const QUICK = 'Quick run at small sizes: its figures do not count, and only an error fails it.';

function line(label: string, measured: string, target: string, verdict: string, detail = ''): string {
  return `${label.padEnd(52)} ${measured.padEnd(12)} ${target.padEnd(22)} ${verdict.padEnd(8)} ${detail}`.trimEnd();
}

/** Runs the rows whose names contain any of the names in `args`, printing as it goes. Returns the exit code. */
export async function runRows(
  rows: readonly Row[],
  args: readonly string[],
  print: (text: string) => void,
): Promise<number> {
  const quick = args.includes('--quick');
  const names = args.filter((arg) => arg !== '--quick' && arg !== '--');
  const stray = names.find((name) => !rows.some((row) => row.name.includes(name)));
  if (stray !== undefined) {
    print(`No row matches "${stray}". Give --quick, or parts of these names:`);
    for (const row of rows) print(`  ${row.name}`);
    return 2;
  }
  const count = { met: 0, missed: 0, skipped: 0, failed: 0 };
  if (quick) print(QUICK);
  print(line('Row', 'Measured', 'Target', 'Verdict'));
  for (const row of rows) {
    if (names.length > 0 && !names.some((name) => row.name.includes(name))) continue;
    const lacking = row.needs?.flatMap((need) => need() ?? []) ?? [];
    if (lacking.length > 0) {
      count.skipped++;
      print(line(row.name, '', '', 'skipped', lacking.join('; ')));
      continue;
    }
    const before = count.met + count.missed;
    const report = ({ label, measured, target, met, detail }: Finding): void => {
      count[met ? 'met' : 'missed']++;
      print(line(`${row.name}: ${label}`, measured, target, met ? 'ok' : 'MISS', detail));
    };
    try {
      await withScratch((scratch) => row.run({ size: (full, small) => (quick ? small : full), scratch, report }));
      if (count.met + count.missed === before) throw new Error('The row measured nothing.');
    } catch (error) {
      count.failed++;
      print(line(row.name, '', '', 'ERROR', error instanceof Error ? error.message : String(error)));
    }
  }
  print(`${count.met} met, ${count.missed} missed, ${count.skipped} skipped, ${count.failed} ended in an error.`);
  if (quick) print(QUICK);
  return count.failed > 0 || (count.missed > 0 && !quick) ? 1 : 0;
}
