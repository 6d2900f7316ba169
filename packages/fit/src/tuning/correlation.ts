import { addTally } from '@motes/core/internal';
import type { FitContext } from '../context.js';
import { withCorrelation } from '../recipe.js';
import { bestNoise, chooseParticles, type ParticleChoice, type Sites } from './particles.js';

export const CORRELATIONS = [0.99, 0.95, 0.85];

/** Chooses the particles at the highest correlation, then lowers it while that adds little noise, since the noise then mixes faster. */
export async function chooseCorrelation(
  context: FitContext,
  sites: Sites,
  particles: number,
  mostWork?: number,
): Promise<ParticleChoice> {
  const at = (correlation: number): FitContext => context.with(withCorrelation(context.setup, correlation));
  const [highest, ...lower] = CORRELATIONS;
  const first = await chooseParticles(at(highest), 'correlation', sites, particles, { mostWork });
  const wanted = bestNoise(first.setup);
  let choice = first;
  for (const correlation of first.noise < 2 * wanted ? lower : []) {
    const trial = await chooseParticles(at(correlation), `correlation-${correlation}`, sites, first.particles, {
      fixed: true,
    });
    addTally(first.tuningTally, trial.tuningTally);
    if (trial.noise > Math.max(wanted / 2, 1.25 * first.noise)) break;
    choice = trial;
  }
  return { ...choice, tuningTally: first.tuningTally };
}
