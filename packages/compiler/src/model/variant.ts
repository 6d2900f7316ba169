import { type Blueprint, columnsWritten, emitKernels, type Kernels } from '../emit/model-kernels.js';
import type { Phase } from '../motion.js';
import { loadedRuntime, type Runtime } from '../runtime/runtime.js';
import { withStoredNoise } from '../stored-noise/rewrite.js';
import { assembleNow } from '../wasm/assemble.js';
import type { Plan } from './blueprint.js';

/** A model's kernels, ready to be bound to data. */
export interface Compiled {
  readonly plan: Plan;
  readonly blueprint: Blueprint;
  readonly kernels: Kernels;
  readonly module: WebAssembly.Module;
  readonly runtime: Runtime;
  readonly movable: boolean;
}

/** How a method wants a model's kernels changed. */
export interface Variant {
  /** Whether randomness is read from stored normals. */
  readonly movable?: boolean;
  /** Kernels that the method runs itself, in place of the model's own moves. */
  readonly own?: {
    readonly kernels: Readonly<Record<string, readonly Phase[]>>;
    /** The numbers of state columns and of inputs, the model's included. */
    readonly columns: number;
    readonly inputs: number;
  };
}

export function compileVariant(plan: Plan, { movable = false, own }: Variant = {}): Compiled {
  let blueprint: Blueprint = own
    ? { ...plan.blueprint, phases: [], extraKernels: own.kernels, columns: own.columns, inputs: own.inputs }
    : plan.blueprint;
  if (movable) {
    const firstColumn = columnsWritten(blueprint);
    const stored = (phases: readonly Phase[]): Phase[] => withStoredNoise(phases, firstColumn);
    const extraKernels = Object.fromEntries(
      Object.entries(blueprint.extraKernels ?? {}).map(([name, phases]) => [name, stored(phases)]),
    );
    blueprint = { ...blueprint, opening: stored(blueprint.opening), phases: stored(blueprint.phases), extraKernels };
  }
  const kernels = emitKernels(blueprint);
  return { plan, blueprint, kernels, module: assembleNow(kernels.text), runtime: loadedRuntime(), movable };
}
