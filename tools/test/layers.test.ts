import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { withScratch } from '../src/harness/paths.js';
import { violations } from '../src/layers/violations.js';
import { readWorkspace } from '../src/layers/workspace.js';

/** Checks a workspace given as { name: [dependencies, source] }. */
function check(packages) {
  return withScratch(async (root) => {
    for (const [name, [uses = [], source = '']] of Object.entries(packages)) {
      const folder = join(root, name === 'cli' ? 'apps' : 'packages', name);
      mkdirSync(join(folder, 'src/inner'), { recursive: true });
      const manifest = {
        name: `@motes/${name}`,
        exports: { '.': './dist/index.js', './package.json': './package.json' },
        dependencies: Object.fromEntries(uses.map((use) => [use === 'csv-parse' ? use : `@motes/${use}`, '*'])),
        devDependencies: { vitest: '*' },
      };
      writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
      writeFileSync(join(folder, 'src/inner/code.ts'), source);
    }
    return violations(readWorkspace(root));
  });
}

describe('the layer check', () => {
  it('passes what the rules allow', async () => {
    const found = await check({
      core: [[], `// import 'node:fs'\nconst text = "import '@motes/cli'"; import '../index.js';`],
      io: [['core', 'csv-parse'], `import 'node:fs'; import 'csv-parse/sync'; import '@motes/core/package.json';`],
      run: [['io'], `import '@motes/io';`],
      cli: [['run'], `import '@motes/run';`],
    });
    expect(found).toEqual([]);
  });

  it.each([
    ['an import against the layers', { math: [['filters'], `import '@motes/filters';`] }, /math uses .*against/],
    ['an app used by a package', { run: [['cli']], cli: [] }, /"running" may not use "apps"/],
    ['an unknown package', { extras: [] }, /extras is in no layer/],
    ['an unknown dependency', { fit: [['extras']] }, /extras, which is in no layer/],
    ['a deep path', { core: [], math: [['core'], `import '@motes/core/src/errors.js';`] }, /deep path/],
    ['a path into a sibling', { math: [['core'], `import '../../../core/src/index.js';`] }, /out of the package/],
    ['a sibling with a longer name', { io: [[], `import '../../../io-extra/index.js';`] }, /out of the package/],
    ['an undeclared package', { math: [[], `\nimport '@motes/core';`] }, /code\.ts:2: "@motes\/core" is not declared/],
    ['a development dependency', { math: [[], `import 'vitest';`] }, /not declared/],
    ['a built-in above "running"', { 'model-sir': [[], `import 'fs/promises';`] }, /built-in/],
    ['a built-in in fit', { fit: [[], `import 'node:os';`] }, /built-in/],
    ['fit on a package for Node', { fit: [['io']] }, /must run in a browser/],
    ['mcmc on the compiler', { mcmc: [['compiler']] }, /must install without @motes\/compiler/],
    ['mcmc on it by way of another', { mcmc: [['filters']], filters: [['compiler']] }, /filters → @motes\/compiler/],
  ])('catches %s', async (_, packages, message) => {
    expect(await check(packages)).toEqual([expect.stringMatching(message)]);
  });

  it('catches mcmc on a model', async () => {
    expect(await check({ mcmc: [['model-sir']] })).toContainEqual(expect.stringMatching(/must install without/));
  });

  it('names each package of a cycle', async () => {
    const found = await check({ smc: [['filters']], filters: [['bridges']], bridges: [['smc']], fit: [['smc']] });
    expect(found).toHaveLength(3);
    expect(found).toContain('@motes/smc is in a cycle: @motes/smc → @motes/filters → @motes/bridges → @motes/smc.');
  });

  it.each([
    `import type { Stats } from 'node:fs';`,
    `export * from 'node:fs';`,
    'async function load() { await import(`node:fs`); }',
    `type Fs = typeof import('node:fs');`,
    `const fs = require('node:fs');`,
  ])('sees %s', async (source) => {
    expect(await check({ core: [[], source] })).toEqual([expect.stringMatching(/built-in/)]);
  });
});
