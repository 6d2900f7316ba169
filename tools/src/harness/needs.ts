import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dataFile } from './paths.js';
import type { Need } from './row.js';

export function needsData(path: string): Need {
  return (): string | undefined => {
    if (!process.env.MOTES_DATA) return `MOTES_DATA must name a folder that holds ${path}`;
    return existsSync(dataFile(path)) ? undefined : `there is no ${dataFile(path)}`;
  };
}

export function needsR(...packages: string[]): Need {
  return (): string | undefined => {
    const wanted = ['jsonlite', ...packages].map((name) => `"${name}"`).join(', ');
    const code = `cat(Filter(function(name) system.file(package = name) == "", c(${wanted})))`;
    const { status, stdout } = spawnSync('Rscript', ['-e', code], { encoding: 'utf8' });
    if (status !== 0) return 'R is not installed (Rscript did not run)';
    return stdout.trim() ? `R lacks these packages: ${stdout.trim()}` : undefined;
  };
}
