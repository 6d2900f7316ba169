import type { Rng } from '@motes/core';
import { acceptanceLevel } from '@motes/mcmc';
import { logNormalPrior } from '@motes/mcmc/internal';
import { type Atom, atomOf, type Field, LEAST_MASS, type Measure, massesOf, measureOf } from './atoms.js';

// An atom has three coordinates: the log of its mass above the least, its mean, and the log of its variance.

/**
 * The inertia should follow an atom's mass and variance, but must not depend on the position. So it is set by an anchor,
 * a noisy copy of their logs with this variance, whose density joins the target.
 */
const TETHER = 0.3;
const [LEAST_STEP, MOST_STEP] = [0.4, 1];

function atomsAt(field: Field, position: Float64Array): Atom[] {
  const atoms: Atom[] = [];
  for (let cell = 0; cell < position.length; cell += 3) {
    const law = { mean: position[cell + 1], variance: Math.exp(position[cell + 2]) };
    atoms.push(atomOf(field, LEAST_MASS + Math.exp(position[cell]), law));
  }
  return atoms;
}

function logTarget({ base }: Field, { atoms, logLikelihood }: Measure, anchor: Float64Array): number {
  return atoms.reduce((total, atom, k) => {
    const [ofMass, ofVariance] = [Math.log(atom.mass - LEAST_MASS), Math.log(atom.variance)];
    const tether = ((ofMass - anchor[3 * k]) ** 2 + (ofVariance - anchor[3 * k + 2]) ** 2) / (2 * TETHER);
    return total + logNormalPrior(base, atom) - Math.log(atom.mass) - atom.mass + ofMass + ofVariance - tether;
  }, logLikelihood);
}

function gradientAt(field: Field, position: Float64Array, anchor: Float64Array): Float64Array {
  const { grid, base } = field;
  const atoms = atomsAt(field, position);
  const scores = grid.scores(massesOf(field, atoms));
  const gradient = new Float64Array(position.length);
  for (const [k, { mass, mean, variance, chances }] of atoms.entries()) {
    let byMass = 0;
    let byMean = 0;
    let byVariance = 0;
    for (let node = 0; node < scores.length; node++) byMass += chances[node] * scores[node];
    for (let node = 0; node < scores.length; node++) {
      const gap = grid.coarse[node] - mean;
      const pull = chances[node] * (scores[node] - byMass) * gap;
      byMean += pull;
      byVariance += pull * gap;
    }
    gradient[3 * k] = (mass - LEAST_MASS) * (byMass - 1 - 1 / mass) + 1;
    gradient[3 * k + 1] = (mass * byMean) / variance + (base.mean - mean) / base.variance;
    gradient[3 * k + 2] = ((mass * byVariance) / 2 + base.scale) / variance - base.shape;
    for (const cell of [3 * k, 3 * k + 2]) gradient[cell] += (anchor[cell] - position[cell]) / TETHER;
  }
  return gradient;
}

/**
 * A Hamiltonian trajectory of all the atoms, which follows the curved ridges along which mixtures fit alike. The inertia
 * is the information that known abilities and labels would give. That bounds the true one, so the step needs no tuning.
 */
export function glide(field: Field, from: Measure, steps: number, rng: Rng): Measure {
  const { base } = field;
  const position = Float64Array.from(
    from.atoms.flatMap(({ mass, mean, variance }) => [Math.log(mass - LEAST_MASS), mean, Math.log(variance)]),
  );
  const anchor = position.map((value) => value + Math.sqrt(TETHER) * rng.normal());
  const inertia = from.atoms.flatMap((_, k) => {
    const [mass, variance] = [LEAST_MASS + Math.exp(anchor[3 * k]), Math.exp(anchor[3 * k + 2])];
    return [mass + 1 / TETHER, mass / variance + 1 / base.variance, mass / 2 + base.shape + 1 / TETHER];
  });
  const momentum = inertia.map((each) => Math.sqrt(each) * rng.normal());
  const height = (measure: Measure): number =>
    momentum.reduce((total, each, k) => total - (each * each) / (2 * inertia[k]), logTarget(field, measure, anchor));
  const level = height(from) + acceptanceLevel(rng);
  const step = LEAST_STEP + (MOST_STEP - LEAST_STEP) * rng.uniform();
  for (let taken = 0; taken <= steps; taken++) {
    const gradient = gradientAt(field, position, anchor);
    if (!gradient.every(Number.isFinite)) return from;
    for (let k = 0; k < position.length; k++) {
      momentum[k] += (taken === 0 || taken === steps ? step / 2 : step) * gradient[k];
      if (taken < steps) position[k] += (step * momentum[k]) / inertia[k];
    }
  }
  const to = measureOf(field, atomsAt(field, position));
  return height(to) > level ? to : from;
}
