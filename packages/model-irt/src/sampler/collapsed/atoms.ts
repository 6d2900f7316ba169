import type { Rng } from '@motes/core';
import { drawNormalLaw, type NormalLaw, type NormalPrior } from '@motes/mcmc';
import type { PatternGrid } from './grid.js';

// A Dirichlet process is a gamma process over its total (Ferguson 1973). In units where a cluster of n persons has a
// Gamma(n, 1) mass, the atoms are a Poisson process of intensity α e^-mass / mass times the base, and each person
// brings the factor Σ mass · likelihood (James, Lijoi and Prünster 2009). Finitely many atoms pass any least mass.

export const LEAST_MASS = 0.3;

export interface Atom extends NormalLaw {
  readonly mass: number;
  /** Of the grid's coarse nodes. */
  readonly chances: readonly number[];
}

/** What the moves of the atoms leave alone. */
export interface Field {
  readonly grid: PatternGrid;
  readonly base: NormalPrior;
  readonly concentration: number;
  readonly persons: number;
}

/** The atoms above the least mass, with the likelihood that the grid gives them. */
export interface Measure {
  readonly atoms: readonly Atom[];
  readonly logLikelihood: number;
}

export function atomOf({ grid }: Field, mass: number, { mean, variance }: NormalLaw): Atom {
  return { mass, mean, variance, chances: grid.chancesOf({ mean, variance }) };
}

export function massesOf({ grid }: Field, atoms: readonly Atom[]): Float64Array {
  const masses = new Float64Array(grid.coarse.length);
  for (const { mass, chances } of atoms)
    for (let node = 0; node < masses.length; node++) masses[node] += mass * chances[node];
  return masses;
}

export function measureOf(field: Field, atoms: readonly Atom[]): Measure {
  const isOnGrid = atoms.every(({ chances }) => chances[0] >= 0);
  return { atoms, logLikelihood: isOnGrid ? field.grid.logLikelihood(massesOf(field, atoms)) : -Infinity };
}

/** The atoms that nobody sits at, by thinning a process of intensity α e^-mass / LEAST_MASS. */
export function drawVacantAtoms(field: Field, rng: Rng): Atom[] {
  const atoms: Atom[] = [];
  const expected = (field.concentration * Math.exp(-LEAST_MASS)) / LEAST_MASS;
  const exponential = (): number => -Math.log(rng.uniform());
  for (let time = exponential(); time < expected; time += exponential()) {
    const mass = LEAST_MASS + exponential();
    if (mass * rng.uniform() < LEAST_MASS) atoms.push(atomOf(field, mass, drawNormalLaw(field.base, rng)));
  }
  return atoms;
}
