import { type Kernel, type KernelState, type Options, parseOptions, type StepInfo } from '@motes/core';
import type { Problem } from '@motes/fit';
import { stream } from '@motes/math';

export interface KernelRun {
  readonly method: string;
  readonly filter: string;
  readonly particles: number;
  /** They must fix the step and the mass, since nothing is tuned. */
  readonly options: Options;
  readonly start: readonly number[];
  /** Taken with a third of the step, since the published one may never leave a start whose noise is fresh. */
  readonly discarded: number;
  readonly kept: number;
  readonly seed: number;
}

/** One chain at published settings, with none of the search or tuning of a fit. */
export function runKernel(
  { model, series, registry }: Problem,
  run: KernelRun,
): (StepInfo & Pick<KernelState, 'position'>)[] {
  const { parameters } = model;
  const { particles, options } = run;
  const context = { model, series, registry, particles, options, spend: (): void => undefined };
  const [filter, method] = [registry.get('filter', run.filter), registry.get('method', run.method)];
  const estimator = filter.create({ ...context, options: parseOptions(filter, options) });
  const kernelWith = (given: Options): Kernel =>
    method.create({ parameters, estimator }, parseOptions(method, given), context);
  const rng = stream(run.seed, run.method, particles);
  const theta = Float64Array.from(run.start);
  const position = parameters.unconstrain(theta);
  const [logPrior, noise] = [parameters.constrain(position, theta), rng.key()];
  const covariance = Float64Array.from({ length: theta.length ** 2 }, (_, k) => Number(k % (theta.length + 1) === 0));
  const { logLikelihood } = estimator.estimate(theta, noise);
  let state: KernelState = { position, logPrior, noise, logLikelihood };
  const advance = (kernel: Kernel, length: number): (StepInfo & Pick<KernelState, 'position'>)[] => {
    state = kernel.init(state, { mean: position, covariance, weight: 1 }, rng);
    return Array.from({ length }, () => {
      const step = kernel.step(state, rng);
      state = step.state;
      return { ...step.info, position: state.position };
    });
  };
  advance(kernelWith({ ...options, stepSize: Number(options.stepSize) / 3 }), run.discarded);
  return advance(kernelWith(options), run.kept);
}
