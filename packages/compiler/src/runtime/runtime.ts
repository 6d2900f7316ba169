import { assembleNow, loadAssembler, moduleText } from '../wasm/assemble.js';
import { type Definition, defineFunc, importText } from '../wasm/block.js';
import { CLOUD_KERNELS } from './cloud-kernels.js';
import { COUNT_SEARCHES } from './count-search.js';
import { COUNT_SAMPLERS, QUANTILE_IMPORTS } from './counts.js';
import { ELEMENTARY } from './elementary.js';
import { GAMMA_SAMPLER } from './gamma.js';
import { GENERATOR } from './generator.js';
import { At, MOST_INVERSION_STEPS } from './layout.js';
import { NORMAL_CDF } from './normal-cdf.js';
import { ZIGGURAT_SAMPLERS, ZIGGURATS, zigguratLayers } from './ziggurat.js';

/**
 * The functions that every model shares. A sampler takes (out, bytes, …argument columns) and
 * fills at most one tile.
 */
export const RUNTIME_FUNCTIONS: readonly Definition[] = [
  ...ELEMENTARY,
  ...NORMAL_CDF,
  ...GENERATOR,
  ...ZIGGURAT_SAMPLERS,
  GAMMA_SAMPLER,
  ...COUNT_SEARCHES,
  ...COUNT_SAMPLERS,
  ...CLOUD_KERNELS,
];

export interface Runtime {
  readonly module: WebAssembly.Module;
  /** The first bytes of every memory: the lookup tables. */
  readonly image: Float64Array;
}

function tables(): Float64Array {
  const image = new Float64Array(At.free / 8);
  for (const ziggurat of ZIGGURATS) {
    const { widths, heights } = zigguratLayers(ziggurat);
    image.set(widths, ziggurat.widths / 8);
    image.set(heights, ziggurat.heights / 8);
  }
  for (let k = 0; k < 2 * MOST_INVERSION_STEPS; k++) image[At.reciprocals / 8 + k] = 1 / ((k >> 1) + 1);
  return image;
}

let runtime: Runtime | undefined;

/** For code that runs after a model has been compiled. */
export function loadedRuntime(): Runtime {
  runtime ??= {
    module: assembleNow(
      moduleText(
        QUANTILE_IMPORTS.map((signature) => importText('host', signature)),
        RUNTIME_FUNCTIONS.map(defineFunc),
      ),
    ),
    image: tables(),
  };
  return runtime;
}

export async function loadRuntime(): Promise<Runtime> {
  await loadAssembler();
  return loadedRuntime();
}
