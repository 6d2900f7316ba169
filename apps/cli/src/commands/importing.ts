import { importModel } from '@motes/run';
import type { Command } from 'commander';
import { note, print } from '../print/text.js';

export function addImport(program: Command): void {
  program
    .command('import')
    .description('print model text for an SBML file, to add priors and observations to')
    .argument('<file>', 'SBML of Level 2 or 3')
    .action(async (file: string) => print(await importModel(file, note)));
}
