import { inRepository } from '../harness/paths.js';
import { violations } from './violations.js';
import { readWorkspace } from './workspace.js';

const packages = readWorkspace(inRepository());
const found = violations(packages);
if (found.length > 0) {
  console.error(found.join('\n'));
  process.exitCode = 1;
} else {
  console.log(`The imports of ${packages.length} packages keep to the layers.`);
}
