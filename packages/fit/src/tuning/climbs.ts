import { addTally, noTally } from '@motes/core/internal';
import { attempt } from '../auto/costs.js';
import type { FitContext } from '../context.js';
import type { Candidate } from '../tasks/search.js';
import { followsGradient, heightSlack, MANY_PARAMETERS, movesNormals } from './gradients.js';
import { bulkDepth, type Findings, SPARE_WORK } from './searches.js';

const CLIMBS = 4;
/** The effort of each round. The second is made if it is cheap, and any later one only while the climbs disagree. */
const EFFORTS = [1, 1, 4, 16];
const SCATTERED = 12;
const PARTICLES = 4;

const logMass = ({ around }: Candidate): number => around?.logMass ?? -Infinity;

/**
 * Independent climbs along the gradient, until two find about the same mass. Undefined where evolution
 * is better: with few parameters, where it is cheap and looks wider, or where the likelihood is mostly zero.
 */
export async function runClimbs(context: FitContext): Promise<Findings | undefined> {
  const { plan, dimension } = context;
  if (!followsGradient(context) || (dimension < MANY_PARAMETERS && !movesNormals(context))) return undefined;
  const particles = context.tunesParticles ? PARTICLES : plan.recipe.particles;
  const depth = bulkDepth(dimension) + heightSlack(context);
  const tally = noTally();
  const ends: Candidate[] = [];
  let good: Candidate[] = [];
  for (const [round, effort] of EFFORTS.entries()) {
    const tasks = Array.from({ length: Math.max(CLIMBS, round === 0 ? plan.chains : 0) }, (_, k) => ({
      likelihood: context.uncorrelated(particles),
      population: SCATTERED,
      eventLimit: Infinity,
      climb: { effort, modest: k % 2 === 0 },
      rng: context.key('climb', round, k),
    }));
    const result = await attempt(() => context.tasks.all('search', tasks));
    addTally(tally, result?.tally ?? noTally());
    ends.push(...(result?.outputs.flat() ?? []));
    if (ends.length === 0) return undefined;
    ends.sort((a, b) => logMass(b) - logMass(a));
    good = ends.filter((end) => logMass(end) > logMass(ends[0]) - depth);
    if (good.length > 1 && (round > 0 || tally.work > SPARE_WORK)) break;
  }
  const populations = good.map((end) => [end]);
  return { populations, searches: ends.length, particles, eventLimit: Infinity, confirmed: good.length > 1, tally };
}
