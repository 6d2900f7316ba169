import { type ModelGraph, requirement, state } from '@motes/language';
import type { DynamicsPlugin, Flow, Motion, Program } from '../motion.js';
import {
  besideEuler,
  clampedReader,
  clampTo,
  dynamics,
  equalSteps,
  equationChecks,
  isOutside,
  lossesOf,
  netChanges,
  refuseDiscreteTime,
} from './shared.js';

/** A solution that decays to a bound may pass it by the solver's error, and has not left the domain. */
const SOLVER_SLACK = 1e-6;

function backInside(graph: ModelGraph, { slopes }: Flow): Program[] {
  const { boundary } = graph.dynamics;
  const bounded = slopes
    .map(({ state: index }) => index)
    .filter((index) => graph.states[index]?.domain.some(Number.isFinite));
  if (boundary === 'free' || bounded.length === 0) return [];
  const strays =
    boundary === 'reject'
      ? bounded.map((index) => isOutside(graph.states[index].domain, state(index), SOLVER_SLACK))
      : [];
  const assignments = bounded.map((index) => ({
    state: index,
    value: clampTo(graph.states[index].domain, state(index)),
  }));
  return [{ kind: 'program', assignments, checks: [], losses: lossesOf('outside', strays) }];
}

function create(graph: ModelGraph): Motion {
  refuseDiscreteTime(graph);
  const read = clampedReader(graph);
  const smooth = graph.equations.filter(({ noise }) => noise.size === 0);
  const noisy = graph.equations.filter(({ noise }) => noise.size > 0);
  const hazards = graph.reactions.map(({ hazard }) => read(hazard));
  const flow: Flow = {
    kind: 'flow',
    slopes: [
      ...netChanges(graph.reactions, hazards),
      ...smooth.map(({ state: index, drift }) => ({ state: index, value: read(drift) })),
    ],
    checks: [
      ...graph.reactions.map(({ site }, k) => requirement('number', hazards[k], 'the hazard', site)),
      ...smooth.flatMap((equation) => equationChecks(equation, read)),
    ],
    maxStep: graph.dynamics.step ?? Infinity,
  };
  const phases = besideEuler(graph, noisy, flow.slopes.length > 0 ? [flow, ...backInside(graph, flow)] : []);
  if (noisy.length === 0) {
    const description = phases.length > 0 ? 'the ordinary differential equations' : 'states that do not change';
    return { phases, steps: () => 1, wholeCounts: false, description };
  }
  const steps = equalSteps(graph);
  const description = `the differential equations, with Euler-Maruyama steps of at most ${steps.step} for those with noise`;
  return { ...steps, phases, wholeCounts: false, description };
}

export const ode: DynamicsPlugin = dynamics(
  'ode',
  'Reactions as rate equations, solved adaptively to a relative error of 1e-8',
  create,
  'Dormand and Prince (1980), Journal of Computational and Applied Mathematics 6, 19–26',
);
