import { normalCdf } from '@motes/math';
import { LOG_ROOT_TWO_PI } from '@motes/math/internal';
import type { Block, Definition } from '../wasm/block.js';
import { load, type Value } from '../wasm/value.js';
import { expBounded, horner, logPositive } from './elementary.js';

// The upper tail is exp(-x²/2) · f(s) / (x + SCALE), with s = (x - SCALE) / (x + SCALE). Since f is
// smooth on all of [-1, 1], one polynomial gives the tail to about 15 digits however far out.
const SCALE = 4;
const TERMS = 24;

function smoothPart(s: number): number {
  const x = (SCALE * (1 + s)) / (1 - s);
  if (x < 5) return normalCdf(-x) * Math.exp(0.5 * x * x) * (x + SCALE);
  let fraction = x;
  for (let k = 40; k > 0; k--) fraction = x + k / fraction;
  return (Math.exp(-LOG_ROOT_TWO_PI) * (x + SCALE)) / fraction;
}

/** The coefficients, lowest first, of the polynomial through the Chebyshev points. */
function fitPolynomial(): number[] {
  const angles = Array.from({ length: TERMS }, (_, k) => (Math.PI * (k + 0.5)) / TERMS);
  const values = angles.map((angle) => smoothPart(Math.cos(angle)));
  const coefficients = angles.map(() => 0);
  // T(-1) equals T(1), which starts the recurrence.
  let [before, chebyshev] = [[0, 1], [1]];
  for (let degree = 0; degree < TERMS; degree++) {
    const weight =
      (angles.reduce((sum, angle, k) => sum + values[k] * Math.cos(degree * angle), 0) * (degree ? 2 : 1)) / TERMS;
    for (const [power, entry] of chebyshev.entries()) coefficients[power] += weight * entry;
    [before, chebyshev] = [chebyshev, [0, ...chebyshev].map((entry, power) => 2 * entry - (before[power] ?? 0))];
  }
  return coefficients;
}

function pnorm(block: Block, z: Value): Value {
  const coefficients = fitPolynomial();
  const x = block.let(z.abs().atMost(40));
  const inverse = block.let(x.add(SCALE).into(1));
  const s = block.let(x.sub(SCALE).mul(inverse));
  const square = block.let(s.mul(s));
  const [even, odd] = [0, 1].map((parity) =>
    horner(
      square,
      coefficients.filter((_, power) => power % 2 === parity),
    ),
  );
  const tail = block.let(expBounded(block, x.mul(x).mul(-0.5)).mul(inverse).mul(odd.mul(s).add(even)));
  return z.gt(0).select(tail.from(1), tail);
}

export const NORMAL_CDF: readonly Definition[] = [
  { name: 'pnorm', params: ['f64x2'], result: 'f64x2', build: (body, z) => body.return(pnorm(body, z)) },
  {
    // Turns two columns of normals into the exponentials and uniforms of a jump process, by inversion.
    name: 'eventsFromNormals',
    params: ['i32', 'i32', 'i32'],
    build(body, waits, choices, bytes) {
      // Written out side by side, the two share their constants and overlap their long chains of arithmetic.
      body.each(bytes, 16, (block, offset) => {
        const columns = [waits, choices];
        const chances = columns.map((column) => block.let(pnorm(block, block.let(load('f64x2', column, offset)))));
        for (const [k, column] of columns.entries())
          block.store(column, offset, chances[k].atLeast(1e-300).atMost(1 - 2 ** -53));
      });
      body.each(bytes, 16, (block, offset) =>
        block.store(waits, offset, logPositive(block, load('f64x2', waits, offset)).neg()),
      );
    },
  },
];
