import { existsSync } from 'node:fs';
import { defineConfig } from 'tsup';

// Shared by every package, and run in that package's folder.
export default defineConfig({
  entry: ['src/index.ts', 'src/worker.ts'].filter((file) => existsSync(file)),
  format: 'esm',
  target: 'es2022',
  dts: { entry: 'src/index.ts' },
  clean: true,
  removeNodeProtocol: false,
  silent: true,
});
