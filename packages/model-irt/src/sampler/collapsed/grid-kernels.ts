import { wasm } from '@motes/compiler/internal';

const { defineFunc, expBounded, load, loadBoth, pair } = wasm;
type Value = wasm.Value;

/** The kernels take this many nodes at once. So they read and write past the end of a row, up to a multiple of it. */
export const GROUP = 8;
const LANES = Array.from({ length: GROUP / 2 }, (_, k) => 16 * k);

/** Each pattern has three integers: the address of its row, the offset of its first node, and its padded size. */
export const SPAN = 3;

/** Places and sizes are in bytes, and no size is 0. */
export interface GridKernels {
  /** Writes `shift` plus those rows of `table` that the integers from `codes` to `end` name. */
  sumRows(codes: number, end: number, table: number, rowSize: number, size: number, shift: number, out: number): void;
  exponentiate(from: number, size: number, out: number): void;
  /** Writes the product of each pattern's row with `masses`. */
  integrals(spans: number, patterns: number, masses: number, out: number): void;
  /** Adds to `out` each pattern's row, times its count over that product. */
  scores(spans: number, patterns: number, masses: number, out: number, counts: number): void;
}

const sumRows = (): wasm.Func =>
  defineFunc({
    name: 'sumRows',
    params: ['i32', 'i32', 'i32', 'i32', 'i32', 'f64', 'i32'],
    build(body, codes, end, table, rowSize, size, shift, out) {
      body.each(size, 8 * GROUP, (group, offset) => {
        const sums = LANES.map(() => group.let(shift.splat()));
        const [cursor, column] = [group.let(codes), group.let(table.add(offset))];
        group.when(cursor.lt(end), (answered) =>
          answered.repeat((block) => {
            const row = block.let(load('i32', cursor).mul(rowSize).add(column));
            for (const [k, lane] of LANES.entries()) block.set(sums[k], sums[k].add(load('f64x2', row, lane)));
            block.set(cursor, cursor.add(4));
            return cursor.lt(end);
          }),
        );
        for (const [k, lane] of LANES.entries()) group.store(out.add(offset), lane, sums[k]);
      });
    },
  });

const exponentiate = (): wasm.Func =>
  defineFunc({
    name: 'exponentiate',
    params: ['i32', 'i32', 'i32'],
    build(body, from, size, out) {
      // At 710 the result is infinite, as it should be.
      body.each(size, 16, (block, offset) =>
        block.store(out, offset, expBounded(block, load('f64x2', from, offset).atMost(710))),
      );
    },
  });

const overPatterns = (name: 'integrals' | 'scores'): wasm.Func =>
  defineFunc({
    name,
    params: ['i32', 'i32', 'i32', 'i32', ...(name === 'scores' ? (['i32'] as const) : [])],
    build(body, spans, patterns, masses, out, counts) {
      body.when(patterns.gt(0), (some) =>
        some.each(patterns, 1, (own, pattern) => {
          const span = own.let(pattern.mul(4 * SPAN).add(spans));
          const [row, first, size] = [0, 4, 8].map((field) => own.let(load('i32', span, field)));
          const alongRow = (outer: wasm.Block, nodes: Value, visit: Visit): void => {
            const start = outer.let(nodes.add(first));
            outer.each(size, 8 * GROUP, (block, offset) => {
              const [values, at] = [block.let(row.add(offset)), block.let(start.add(offset))];
              for (const [k, lane] of LANES.entries()) visit(block, load('f64x2', values, lane), at, k);
            });
          };
          const sums = LANES.map(() => own.let(pair(0)));
          alongRow(own, masses, (block, value, at, k) =>
            block.set(sums[k], sums[k].add(value.mul(load('f64x2', at, LANES[k])))),
          );
          const both = own.let(sums.reduce((total, sum) => total.add(sum)));
          const integral = both.lane(0).add(both.lane(1));
          if (name === 'integrals') return own.store(out, pattern.shl(3), integral);
          const count = own.let(loadBoth(counts, pattern.shl(3)));
          const share = own.let(count.div(integral.splat()).and(count.gt(0)));
          alongRow(own, out, (block, value, at, k) =>
            block.store(at, LANES[k], load('f64x2', at, LANES[k]).add(share.mul(value))),
          );
        }),
      );
    },
  });

/** Is given two values of a row, the place of their group in an array over the nodes, and which pair of it they are. */
type Visit = (block: wasm.Block, value: Value, at: Value, k: number) => void;

/** The assembler must have been loaded. */
export function gridKernels(memory: WebAssembly.Memory): GridKernels {
  const text = wasm.moduleText([], [sumRows(), exponentiate(), overPatterns('integrals'), overPatterns('scores')]);
  return new WebAssembly.Instance(wasm.assembleNow(text), { host: { memory } }).exports as unknown as GridKernels;
}
