import type { Func } from './block.js';

type Wabt = Awaited<ReturnType<typeof import('wabt')>>;

let wabt: Promise<Wabt> | undefined;

export function moduleText(imports: readonly string[], funcs: readonly Func[]): string {
  return ['(module', '(import "host" "memory" (memory 1))', ...imports, ...funcs.map((func) => func.text), ')'].join(
    '\n',
  );
}

/** Turns WebAssembly text into a module. The assembler is loaded on first use. */
export async function assemble(text: string): Promise<WebAssembly.Module> {
  wabt ??= import('wabt').then((loaded) => loaded.default());
  const parsed = (await wabt).parseWat('kernel.wat', new TextEncoder().encode(text), { simd: true });
  try {
    return new WebAssembly.Module(parsed.toBinary({ write_debug_names: true }).buffer as BufferSource);
  } finally {
    parsed.destroy();
  }
}
