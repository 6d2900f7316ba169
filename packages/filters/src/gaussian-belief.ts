import type { GaussianMap } from '@motes/core';
import { LOG_ROOT_TWO_PI, multiplyTransposed } from '@motes/math';

/** A Gaussian law of the state, updated in place. */
export class GaussianBelief {
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
  private readonly vector: Float64Array;
  private readonly square: Float64Array;

  constructor(readonly dimension: number) {
    this.mean = new Float64Array(dimension);
    this.vector = new Float64Array(dimension);
    this.covariance = new Float64Array(dimension * dimension);
    this.square = new Float64Array(dimension * dimension);
  }

  restart(initial: GaussianMap): void {
    this.mean.fill(0);
    this.covariance.fill(0);
    this.predict(initial);
  }

  predict({ matrix, offset, noise }: GaussianMap): void {
    const { dimension, mean, covariance, vector, square } = this;
    multiplyTransposed(matrix, mean, dimension, vector);
    for (let i = 0; i < dimension; i++) mean[i] = vector[i] + offset[i];
    multiplyTransposed(matrix, covariance, dimension, square);
    multiplyTransposed(square, matrix, dimension, covariance);
    multiplyTransposed(noise, noise, noise.length / dimension || 0, square);
    for (let i = 0; i < square.length; i++) covariance[i] += square[i];
  }

  /** Conditions on one row of an observation map having the value y, and returns its log density. */
  observe({ matrix, offset, noise }: GaussianMap, row: number, y: number): number {
    const { dimension, mean, covariance, vector: cross } = this;
    const width = noise.length / offset.length;
    let residual = y - offset[row];
    let magnitude = Math.abs(y) + Math.abs(offset[row]);
    let noiseVariance = 0;
    let stateVariance = 0;
    let scale = 0;
    for (let k = 0; k < width; k++) noiseVariance += noise[row * width + k] ** 2;
    for (let i = 0; i < dimension; i++) {
      const loading = matrix[row * dimension + i];
      cross[i] = 0;
      for (let j = 0; j < dimension; j++) cross[i] += covariance[i * dimension + j] * matrix[row * dimension + j];
      residual -= loading * mean[i];
      magnitude += Math.abs(loading * mean[i]);
      stateVariance += loading * cross[i];
      scale += loading ** 2 * covariance[i * (dimension + 1)];
    }
    // An exact observation of something already known carries no information, unless it disagrees.
    if (noiseVariance === 0 && stateVariance <= 1e-15 * scale)
      return Math.abs(residual) <= 1e-9 * magnitude ? 0 : -Infinity;
    const variance = noiseVariance + Math.max(0, stateVariance);
    for (let i = 0; i < dimension; i++) mean[i] += (cross[i] / variance) * residual;
    this.shrink(matrix, row * dimension, variance, noiseVariance);
    return -0.5 * ((residual * residual) / variance + Math.log(variance)) - LOG_ROOT_TWO_PI;
  }

  /**
   * Joseph's form of the update, whose second pass cancels the rounding of its first. The short form
   * loses every digit when the belief is far wider than the noise, as after a diffuse start.
   */
  private shrink(matrix: Float64Array, firstLoading: number, variance: number, noiseVariance: number): void {
    const { dimension, covariance, vector: cross, square: gain } = this;
    for (let i = 0; i < dimension; i++) gain[i] = cross[i] / variance;
    for (let i = 0; i < dimension; i++) {
      const before = covariance[i * (dimension + 1)];
      let remainder = gain[i] * noiseVariance;
      for (let j = 0; j < dimension; j++) {
        covariance[i * dimension + j] -= gain[i] * cross[j];
        remainder -= covariance[i * dimension + j] * matrix[firstLoading + j];
      }
      for (let j = 0; j < dimension; j++) covariance[i * dimension + j] += remainder * gain[j];
      const known = noiseVariance === 0 && covariance[i * (dimension + 1)] < 4e-16 * before;
      if (known) covariance[i * (dimension + 1)] = 0;
    }
    for (let i = 0; i < dimension; i++) {
      for (let j = 0; j < i; j++) {
        const known = covariance[i * (dimension + 1)] === 0 || covariance[j * (dimension + 1)] === 0;
        const shared = known ? 0 : (covariance[i * dimension + j] + covariance[j * dimension + i]) / 2;
        covariance[i * dimension + j] = covariance[j * dimension + i] = shared;
      }
    }
  }
}
