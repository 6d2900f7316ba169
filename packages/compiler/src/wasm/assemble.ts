import type { Func } from './block.js';

type Wabt = Awaited<ReturnType<typeof import('wabt')>>;

let loading: Promise<Wabt> | undefined;
let wabt: Wabt | undefined;

/** The latest modules, by their text. One that is used again keeps the code that the engine has optimised. */
const modules = new Map<string, WebAssembly.Module>();
const MOST_MODULES = 32;

export function moduleText(imports: readonly string[], funcs: readonly Func[]): string {
  return ['(module', '(import "host" "memory" (memory 1))', ...imports, ...funcs.map((func) => func.text), ')'].join(
    '\n',
  );
}

export async function loadAssembler(): Promise<void> {
  loading ??= import('wabt').then((loaded) => loaded.default());
  wabt = await loading;
}

/** Turns WebAssembly text into a module. */
export function assembleNow(text: string): WebAssembly.Module {
  const known = modules.get(text);
  if (known) return known;
  if (!wabt) throw new Error('The assembler is not loaded: compile a model first.');
  const parsed = wabt.parseWat('kernel.wat', new TextEncoder().encode(text), { simd: true });
  try {
    const module = new WebAssembly.Module(parsed.toBinary({ write_debug_names: true }).buffer as BufferSource);
    if (modules.set(text, module).size > MOST_MODULES) modules.delete(modules.keys().next().value as string);
    return module;
  } finally {
    parsed.destroy();
  }
}
