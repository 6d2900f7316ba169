import { normalCdf } from '@motes/math';
import type { Block, Definition } from '../wasm/block.js';
import { call, i32, load, loadBoth, Value } from '../wasm/value.js';
import { Generator, mantissaOf, uniformOf } from './generator.js';
import { At, ZIGGURAT_LAYERS } from './layout.js';

// Marsaglia and Tsang's (2000) ziggurat in double precision. The top 10 bits of a word pick the
// layer and the low 52 the place in it, so the two are independent.

export interface Ziggurat {
  readonly name: 'normal' | 'exponential';
  /** Where the tail begins: the value at which the layers close exactly at the peak. */
  readonly edge: number;
  readonly widths: number;
  readonly heights: number;
  readonly symmetric: boolean;
  density(x: number): number;
  inverse(y: number): number;
  tailArea(x: number): number;
  logDensity(x: Value): Value;
  /** Returns from the function with a draw beyond the edge, on the side of `sign`. */
  returnTail(block: Block, edge: number, sign: Value): void;
}

const freshExponential = (): Value => call('f64x2', 'log', uniformOf(call('i64x2', 'bits'))).neg();

export const ZIGGURATS: readonly Ziggurat[] = [
  {
    name: 'normal',
    edge: 4.038849846109505,
    widths: At.normalWidths,
    heights: At.normalHeights,
    symmetric: true,
    density: (x) => Math.exp(-0.5 * x * x),
    inverse: (y) => Math.sqrt(-2 * Math.log(y)),
    tailArea: (x) => Math.sqrt(2 * Math.PI) * normalCdf(-x),
    logDensity: (x) => x.mul(x).mul(-0.5),
    returnTail(outer, edge, sign) {
      outer.repeat((block) => {
        const draws = block.let(freshExponential());
        const excess = block.let(draws.lane(0).div(edge));
        block.when(excess.mul(excess).lt(draws.lane(1).mul(2)), (done) =>
          done.return(excess.add(edge).op('copysign', sign)),
        );
        return i32(1);
      });
    },
  },
  {
    name: 'exponential',
    edge: 9.256164544265545,
    widths: At.exponentialWidths,
    heights: At.exponentialHeights,
    symmetric: false,
    density: (x) => Math.exp(-x),
    inverse: (y) => -Math.log(y),
    tailArea: (x) => Math.exp(-x),
    logDensity: (x) => x.neg(),
    returnTail: (block, edge) => block.return(freshExponential().lane(0).add(edge)),
  },
];

/** The width of each layer and the height of its floor. The last height is 1 if the edge is right. */
export function zigguratLayers({ edge, density, inverse, tailArea }: Ziggurat): {
  widths: number[];
  heights: number[];
} {
  const area = edge * density(edge) + tailArea(edge);
  const widths = [area / density(edge), edge];
  const heights = [0, density(edge)];
  for (let layer = 1; layer < ZIGGURAT_LAYERS; layer++) {
    heights.push(heights[layer] + area / widths[layer]);
    widths.push(layer + 1 < ZIGGURAT_LAYERS ? inverse(heights[layer + 1]) : 0);
  }
  return { widths, heights };
}

/** A point in the layer that each lane's bits pick, and whether it may lie above the curve. */
function propose(
  block: Block,
  { widths, symmetric }: Ziggurat,
  bits: Value,
): { x: Value; layers: Value[]; unsure: Value } {
  const layers = [1, 3].map((word) => block.let(bits.convert('i32', `i32x4.extract_lane ${word}`).shr(22).shl(3)));
  const [first, second] = layers.map((layer) => block.let(load('f64x2', widths, layer)));
  const lanes = (start: number): Value => {
    const picks = Array.from({ length: 16 }, (_, k) => start + (k % 8) + (k < 8 ? 0 : 16));
    return new Value('f64x2', `(i8x16.shuffle ${picks.join(' ')} ${first.text} ${second.text})`);
  };
  const x = block.let((symmetric ? mantissaOf(bits, 1).sub(3) : uniformOf(bits)).mul(lanes(0)));
  return { x, layers, unsure: (symmetric ? x.abs() : x).ge(lanes(8)) };
}

/** Finishes the draw that began with one word. About one in 200 needs more than the first test. */
function finish(ziggurat: Ziggurat): Definition {
  return {
    name: `${ziggurat.name}Rest`,
    params: ['i64'],
    result: 'f64',
    build(body, word) {
      const bits = body.let(word.splat());
      body.repeat((block) => {
        const { x, layers, unsure } = propose(block, ziggurat, bits);
        block.when(unsure.laneBits().and(1).not(), (sure) => sure.return(x.lane(0)));
        block.when(layers[0].not(), (tail) => ziggurat.returnTail(tail, ziggurat.edge, x.lane(0)));
        const fresh = block.let(call('i64x2', 'bits'));
        const [floor, roof] = [0, 8].map((next) => loadBoth(ziggurat.heights + next, layers[0]));
        const height = floor.add(uniformOf(fresh).mul(roof.sub(floor)));
        const under = height.lt(call('f64x2', 'exp', ziggurat.logDensity(x)));
        block.when(under.laneBits().and(1), (accepted) => accepted.return(x.lane(0)));
        block.set(bits, fresh.lane(1).splat());
        return i32(1);
      });
    },
  };
}

/** The hot loop only notes the pairs in doubt; a call inside it would spill the generator's registers. */
function fill(ziggurat: Ziggurat): Definition {
  return {
    name: ziggurat.name,
    params: ['i32', 'i32'],
    build(body, out, bytes) {
      const generator = new Generator(body);
      const noted = body.let(i32(0));
      body.each(bytes, 16, (block, offset) => {
        const bits = generator.next(block);
        const { x, unsure } = propose(block, ziggurat, bits);
        block.store(out, offset, x);
        block.when(unsure.any(), (rare) => {
          rare.store(At.zigguratBits, noted, bits);
          rare.store(At.zigguratPlaces, noted, offset);
          rare.set(noted, noted.add(16));
        });
      });
      generator.save(body);
      body.when(noted, (some) =>
        some.each(noted, 8, (block, entry) => {
          const offset = load('i32', At.zigguratPlaces, entry.and(~15)).add(entry.and(8));
          block.store(out, offset, call('f64', `${ziggurat.name}Rest`, load('i64', At.zigguratBits, entry)));
        }),
      );
    },
  };
}

export const ZIGGURAT_SAMPLERS: readonly Definition[] = ZIGGURATS.flatMap((ziggurat) => [
  finish(ziggurat),
  fill(ziggurat),
]);
