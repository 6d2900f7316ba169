/** A complex Fourier transform whose size is a power of two. */
export class Fourier {
  readonly real: Float64Array;
  readonly imaginary: Float64Array;
  // A stage that joins points `half` apart reads these from index `half` on.
  private readonly cosines: Float64Array;
  private readonly sines: Float64Array;

  constructor(readonly size: number) {
    this.real = new Float64Array(size);
    this.imaginary = new Float64Array(size);
    this.cosines = new Float64Array(size);
    this.sines = new Float64Array(size);
    const half = size / 2;
    for (let k = 0; k < half; k++) {
      this.cosines[half + k] = Math.cos((Math.PI * k) / half);
      this.sines[half + k] = Math.sin((Math.PI * k) / half);
    }
    for (let k = half - 1; k > 0; k--) {
      this.cosines[k] = this.cosines[2 * k];
      this.sines[k] = this.sines[2 * k];
    }
  }

  /** Transforms in place, and leaves the frequencies in bit-reversed order. */
  forward(): void {
    for (let half = this.size >> 1; half > 0; half >>= 1) this.split(half);
  }

  /** Undoes `forward`, but for a factor of `size`. */
  backward(): void {
    for (let half = 1; half < this.size; half <<= 1) this.join(half);
  }

  private split(half: number): void {
    const { real, imaginary, cosines, sines, size } = this;
    for (let start = 0; start < size; start += 2 * half) {
      for (let a = start, b = start + half, k = half; k < 2 * half; a++, b++, k++) {
        const x = real[a] - real[b];
        const y = imaginary[a] - imaginary[b];
        real[a] += real[b];
        imaginary[a] += imaginary[b];
        real[b] = x * cosines[k] + y * sines[k];
        imaginary[b] = y * cosines[k] - x * sines[k];
      }
    }
  }

  private join(half: number): void {
    const { real, imaginary, cosines, sines, size } = this;
    for (let start = 0; start < size; start += 2 * half) {
      for (let a = start, b = start + half, k = half; k < 2 * half; a++, b++, k++) {
        const x = real[b] * cosines[k] - imaginary[b] * sines[k];
        const y = imaginary[b] * cosines[k] + real[b] * sines[k];
        real[b] = real[a] - x;
        imaginary[b] = imaginary[a] - y;
        real[a] += x;
        imaginary[a] += y;
      }
    }
  }
}
