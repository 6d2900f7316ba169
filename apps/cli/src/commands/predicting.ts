import { type PredictRequest, predictRun } from '@motes/run';
import { type Command, Option } from 'commander';
import { filled, number } from '../arguments.js';
import { type Flags, tableFlags, tableOf } from '../flags.js';
import { note, printTable, warnAll } from '../print/text.js';

export function addPredicting(program: Command): void {
  tableFlags(program.command('predict'))
    .description('give means and intervals at new sites, from a run of a spatial model')
    .argument('<folder>')
    .argument('<sites>', 'a table of their coordinates and covariates')
    .addOption(new Option('--format <format>', 'the format (default: csv, or by --out)').choices(['csv', 'geojson']))
    .option('--level <probability>', 'the probability of each interval (default: 0.95)', number('--level'))
    .option('--out <file>', 'write there, and not to standard output', filled('--out'))
    .option('--overwrite', 'replace a file that is already there')
    .action(async (folder: string, sites: string, flags: Flags & PredictRequest) => {
      const result = await predictRun(folder, sites, { ...flags, table: tableOf(flags, note) });
      if (flags.out === undefined) await printTable(result.text());
      else note(`Saved in ${flags.out}`);
      warnAll(result.warnings);
    });
}
