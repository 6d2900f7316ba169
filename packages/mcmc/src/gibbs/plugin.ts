import {
  type FilterPlugin,
  type Kernel,
  type KernelState,
  type MethodPlugin,
  MotesError,
  type StepInfo,
  type Target,
} from '@motes/core';
import { common, method } from '../common.js';
import { locate, metropolis } from '../metropolis.js';
import { hasSweep, sweepKernel } from './sweep.js';
import { adaptWalks, newWalks, type Walks } from './walks.js';

interface ScalarState extends KernelState {
  readonly walks: Walks;
}

/** An estimate's noise alone rejects many proposals, so steps would shrink for ever in search of the usual rate. */
const NOISY_RATE = 0.15;

/** A walk on each parameter in turn. Nothing is known of the terms, so each costs a whole likelihood. */
function scalarKernel(target: Target): Kernel<ScalarState> {
  const size = target.parameters.names.length;
  return {
    init(point, { covariance }) {
      const walks = newWalks(size);
      for (let k = 0; k < size; k++) walks.sds[k] = Math.sqrt(covariance[k * (size + 1)]);
      return { ...point, walks: (point as Partial<ScalarState>).walks ?? walks };
    },
    step(from, rng) {
      const { walks } = from;
      let state: KernelState = from;
      let outcome: StepInfo['outcome'] = 'rejected';
      for (let k = 0; k < size; k++) {
        const position = state.position.slice();
        position[k] += walks.sds[k] * rng.normal();
        const point = locate(target, position);
        const decision = point && metropolis(target, state, point, rng);
        if (outcome !== 'accepted') outcome = decision?.outcome ?? 'outside-prior';
        if (!decision?.accepted) continue;
        state = decision.accepted;
        walks.accepted[k]++;
      }
      return { state: { ...state, walks }, info: { outcome } };
    },
    adapt(state) {
      adaptWalks(state.walks, target.estimator.noisy ? NOISY_RATE : undefined);
      return state;
    },
  };
}

export const gibbsMethod: MethodPlugin = {
  ...method,
  id: 'gibbs',
  summary: 'A sweep of the blocks that a model supplies, or else a random walk on each parameter in turn',
  citation: 'Gelfand and Smith (1990), Journal of the American Statistical Association 85, 398–409',
  candidates: () => [],
  startsItself: hasSweep,
  quantities: (model) => (hasSweep(model) && model.sweepQuantities) || [],
  create: (target, _options, { model, series, spend }) =>
    hasSweep(model) ? sweepKernel(model.sweep(series), spend) : scalarKernel(target),
};

/** Every fit names a filter. This one stands where there is none, and refuses whatever asks it for a likelihood. */
export const noFilter: FilterPlugin = {
  ...common,
  kind: 'filter',
  id: 'none',
  summary: 'For a model whose latent variables are sampled by its own blocks, and cannot be integrated out',
  candidates: () => [],
  obstacle: (model) =>
    hasSweep(model) && model.lacks('likelihood')
      ? undefined
      : 'it serves only a model that has blocks and no likelihood',
  create: ({ model }) => ({
    noisy: false,
    estimate() {
      throw new MotesError('unsuitable-method', `This needs a likelihood, and ${model.lacks('likelihood')}.`, {
        hint: 'The method "gibbs" and WAIC need none.',
      });
    },
  }),
};
