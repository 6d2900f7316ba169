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
    const { dimension, mean, covariance, vector: gain } = this;
    const width = noise.length / offset.length;
    let residual = y - offset[row];
    let variance = 0;
    let scale = 0;
    for (let k = 0; k < width; k++) variance += noise[row * width + k] ** 2;
    for (let i = 0; i < dimension; i++) {
      gain[i] = 0;
      for (let j = 0; j < dimension; j++) gain[i] += covariance[i * dimension + j] * matrix[row * dimension + j];
      residual -= matrix[row * dimension + i] * mean[i];
      variance += matrix[row * dimension + i] * gain[i];
      scale += matrix[row * dimension + i] ** 2 * covariance[i * (dimension + 1)];
    }
    // An exact observation of something already known carries no information, unless it disagrees.
    if (variance <= 1e-15 * scale) return Math.abs(residual) <= 1e-9 * Math.abs(y) ? 0 : -Infinity;
    for (let i = 0; i < dimension; i++) {
      const before = covariance[i * (dimension + 1)];
      mean[i] += (gain[i] * residual) / variance;
      for (let j = 0; j < dimension; j++) covariance[i * dimension + j] -= (gain[i] * gain[j]) / variance;
      if (covariance[i * (dimension + 1)] < 4e-16 * before) covariance[i * (dimension + 1)] = 0;
    }
    return -0.5 * ((residual * residual) / variance + Math.log(variance)) - LOG_ROOT_TWO_PI;
  }
}
