import { Fourier } from './fourier.js';

/** About as many lags as cost one pass of Fourier transforms. */
const DIRECT_LAGS = 96;
const LAGS_PER_PASS = 4;

/** Adds a chain's lagged products for four lags from `first` on, reading each draw only twice. */
function addProducts(chain: Float64Array, first: number, sums: Float64Array): void {
  let sum0 = 0;
  let sum1 = 0;
  let sum2 = 0;
  let sum3 = 0;
  let back1 = 0;
  let back2 = 0;
  let back3 = 0;
  for (let i = first; i < chain.length; i++) {
    const value = chain[i];
    const back0 = chain[i - first];
    sum0 += value * back0;
    sum1 += value * back1;
    sum2 += value * back2;
    sum3 += value * back3;
    back3 = back2;
    back2 = back1;
    back1 = back0;
  }
  sums[first] += sum0;
  sums[first + 1] += sum1;
  sums[first + 2] += sum2;
  sums[first + 3] += sum3;
}

/** The summed lagged products of an even number of chains, for at least the given number of lags. */
function productsByFourier(chains: readonly Float64Array[], lags: number): Float64Array {
  const { length } = chains[0];
  const fourier = new Fourier(2 ** Math.ceil(Math.log2(length + lags)));
  const { real, imaginary, size } = fourier;
  const power = new Float64Array(size);
  // The real part of the autocovariance of a + ib is that of a plus that of b, so two chains share a transform.
  for (let c = 0; c < chains.length; c += 2) {
    real.fill(0, length).set(chains[c]);
    imaginary.fill(0, length).set(chains[c + 1]);
    fourier.forward();
    for (let k = 0; k < size; k++) power[k] += (real[k] * real[k] + imaginary[k] * imaginary[k]) / size;
  }
  real.set(power);
  imaginary.fill(0);
  fourier.backward();
  // Lags beyond the padding have wrapped around.
  return real.subarray(0, size - length);
}

/** The mean autocovariance of centred half chains as a function of the lag, computed only as far as it is asked for. */
export function autocovariance(halves: readonly Float64Array[]): (lag: number) => number {
  const { length } = halves[0];
  let sums: Float64Array = new Float64Array(DIRECT_LAGS);
  let known = 0;
  return (lag: number): number => {
    for (; known <= lag && known < DIRECT_LAGS; known += LAGS_PER_PASS) {
      for (const half of halves) addProducts(half, known, sums);
    }
    if (known <= lag) {
      sums = productsByFourier(halves, lag < length / 32 ? length / 16 : length);
      known = sums.length;
    }
    return sums[lag] / (length * halves.length);
  };
}
