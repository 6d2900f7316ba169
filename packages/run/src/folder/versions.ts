import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

/** The versions of this package and of the Motes packages under it. */
export function packageVersions(): Record<string, string> {
  const versions: Record<string, string> = {};
  const visit = (manifest: string): void => {
    const { name, version, dependencies = {} } = JSON.parse(readFileSync(manifest, 'utf8'));
    versions[name] = version;
    for (const other of Object.keys(dependencies)) {
      if (other.startsWith('@motes/') && !(other in versions))
        visit(createRequire(manifest).resolve(`${other}/package.json`));
    }
  };
  visit(createRequire(import.meta.url).resolve('@motes/run/package.json'));
  return versions;
}
