export const LOG_ROOT_TWO_PI: number = 0.5 * Math.log(2 * Math.PI);

/** P(Z ≤ x), with full relative accuracy in the lower tail. */
export function normalCdf(x: number): number {
  const size = Math.abs(x);
  if (size > 40) return x > 0 ? 1 : 0;
  const density = Math.exp(-0.5 * x * x - LOG_ROOT_TWO_PI);
  if (size < 2.5) {
    let sum = x;
    for (let term = x, odd = 3; Math.abs(term) > 1e-17 * size; odd += 2) {
      term *= (x * x) / odd;
      sum += term;
    }
    return 0.5 + density * sum;
  }
  // Laplace's continued fraction for the Mills ratio, from the inside out.
  let fraction = size;
  for (let k = Math.ceil(10 + 500 / (size * size)); k > 0; k--) fraction = size + k / fraction;
  return x > 0 ? 1 - density / fraction : density / fraction;
}

// Wichura's (1988) rational approximations: numerator and denominator, highest power first.
const CENTRE = [
  [
    2509.0809287301227, 33430.57558358813, 67265.7709270087, 45921.95393154987, 13731.69376550946, 1971.5909503065513,
    133.14166789178438, 3.3871328727963665,
  ],
  [
    5226.495278852854, 28729.085735721943, 39307.89580009271, 21213.794301586597, 5394.196021424751, 687.1870074920579,
    42.31333070160091, 1,
  ],
];
const NEAR_TAIL = [
  [
    7.745450142783414e-4, 0.022723844989269184, 0.2417807251774506, 1.2704582524523684, 3.6478483247632045,
    5.769497221460691, 4.630337846156546, 1.4234371107496835,
  ],
  [
    1.0507500716444169e-9, 5.475938084995345e-4, 0.015198666563616457, 0.14810397642748008, 0.6897673349851,
    1.6763848301838038, 2.053191626637759, 1,
  ],
];
const FAR_TAIL = [
  [
    2.0103343992922881e-7, 2.7115555687434876e-5, 0.0012426609473880784, 0.026532189526576124, 0.29656057182850487,
    1.7848265399172913, 5.463784911164114, 6.657904643501103,
  ],
  [
    2.0442631033899397e-15, 1.421511758316446e-7, 1.8463183175100548e-5, 7.868691311456133e-4, 0.014875361290850615,
    0.1369298809227358, 0.599832206555888, 1,
  ],
];

function rational(table: number[][], x: number): number {
  let above = 0;
  let below = 0;
  for (let k = 0; k < 8; k++) {
    above = above * x + table[0][k];
    below = below * x + table[1][k];
  }
  return above / below;
}

export function normalQuantile(p: number): number {
  const offset = p - 0.5;
  if (Math.abs(offset) <= 0.425) return offset * rational(CENTRE, 0.180625 - offset * offset);
  if (p === 0 || p === 1) return offset * Infinity;
  const depth = Math.sqrt(-Math.log(Math.min(p, 1 - p)));
  return Math.sign(offset) * (depth <= 5 ? rational(NEAR_TAIL, depth - 1.6) : rational(FAR_TAIL, depth - 5));
}
