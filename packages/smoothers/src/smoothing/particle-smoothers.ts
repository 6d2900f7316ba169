import { type Plan, planOf } from '@motes/compiler';
import { API_VERSION, type Path, type Rng } from '@motes/core';
import {
  Ancestry,
  ParticleFilter,
  RESAMPLING_OPTIONS,
  type ResamplingOptions,
  type RowResult,
  resamplingFor,
} from '@motes/filters';
import * as v from 'valibot';
import { noDensity, noRejoining } from '../densities/process.js';
import { Lottery } from '../particles/lottery.js';
import { checkKeptValues, RecordingSystem } from '../particles/recording-system.js';
import type { SmootherPlugin } from './smoother.js';

const common = {
  kind: 'smoother',
  apiVersion: API_VERSION,
  package: '@motes/smoothers',
  exactness: {
    approximate: 'all paths come from one run of a particle filter, whose error vanishes only as the particles grow',
  },
  options: v.object(RESAMPLING_OPTIONS),
} as const;

export const ancestral: SmootherPlugin<ResamplingOptions> = {
  ...common,
  id: 'ancestral',
  summary: "Traces the last particles' lines of descent; it serves any model, but few lines reach the early rows",
  needs: ['simulation', 'observation-density'],
  citation: 'Kitagawa (1996), Journal of Computational and Graphical Statistics 5, 1–25',
  create(context) {
    const { model, series, particles } = context;
    const system = model.particleSystem(series, model.lacks('deterministic') ? particles : 1);
    const filter = new ParticleFilter(system, series, resamplingFor(system, context));
    const { cloud } = system;
    return (theta, rng) => {
      const ancestry = new Ancestry(cloud.width);
      const watch = ({ resampled }: RowResult): void => ancestry.record(cloud, resampled);
      const estimate = filter.run(theta, rng.key(), rng, { watch });
      const lottery = new Lottery(cloud.size);
      lottery.fill(cloud.logWeights);
      return {
        estimate,
        paths: (count, own) => Array.from({ length: count }, () => ancestry.pathTo(lottery.draw(own))),
      };
    };
  },
};

interface Generation {
  readonly states: readonly Float64Array[];
  readonly logWeights: Float64Array;
}

function simulateBackwards(
  system: RecordingSystem,
  generations: readonly Generation[],
  count: number,
  rng: Rng,
): Path[] {
  const { cloud } = system;
  const lottery = new Lottery(cloud.size);
  const paths = Array.from({ length: count }, (): Float64Array[] => []);
  // Paths that are at one particle share the weights of its parents.
  let groups = new Map([[0, [...paths.keys()]]]);
  for (let row = generations.length - 1; row >= 0; row--) {
    const { states, logWeights } = generations[row];
    for (const [k, values] of states.entries()) cloud.state(k).set(values);
    cloud.logWeights.set(logWeights);
    const earlier = new Map<number, number[]>();
    for (const [child, members] of groups) {
      const found = lottery.fill(row === generations.length - 1 ? logWeights : system.parentWeights(row + 1, child));
      for (const path of members) {
        const particle = found ? lottery.draw(rng) : system.parentOf(row + 1, child);
        paths[path].push(Float64Array.from(states, (values) => values[particle]));
        if (!earlier.get(particle)?.push(path)) earlier.set(particle, [path]);
      }
    }
    groups = earlier;
  }
  return paths.map((path) => path.reverse());
}

export const ffbsi: SmootherPlugin<ResamplingOptions> = {
  ...common,
  id: 'ffbsi',
  summary: 'Forward filtering, backward simulation: each path draws its parents anew, by the density of a step',
  needs: ['graph', 'observation-density'],
  citation: 'Godsill, Doucet and West (2004), Journal of the American Statistical Association 99, 156–168',
  obstacle(model) {
    const plan = planOf(model);
    return plan ? (noDensity(plan) ?? noRejoining(plan)) : 'it was not compiled from model text';
  },
  create(context) {
    const { model, series, particles } = context;
    const system = new RecordingSystem(planOf(model) as Plan, series, particles);
    const filter = new ParticleFilter(system, series, resamplingFor(system, context));
    const { cloud } = system;
    checkKeptValues(system.rows * particles * (cloud.width + 1));
    return (theta, rng) => {
      const generations: Generation[] = [];
      const watch = (): void => {
        const states = Array.from({ length: cloud.width }, (_, k) => cloud.state(k).slice());
        generations.push({ states, logWeights: cloud.logWeights.slice() });
      };
      const estimate = filter.run(theta, rng.key(), rng, { watch });
      return { estimate, paths: (count, own) => simulateBackwards(system, generations, count, own) };
    };
  },
};
