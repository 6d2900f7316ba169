import type { Rng } from '@motes/core';
import { logNormalDensity } from '@motes/mcmc/internal';
import type { Atom } from './atoms.js';
import type { PatternGrid } from './grid.js';

/** The first place in `from` to `to` whose value is above `level`, or else `to`. */
function firstAbove(rising: Float64Array, level: number, from: number, to: number): number {
  let low = from;
  let high = to;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rising[middle] > level) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Across a cell whose log density rises by less, the density is taken as level. */
const LEVEL = 1e-8;

/** Measured so, nothing in a steep cell overflows. It is its own inverse. */
const fromHigherEnd = (part: number, rise: number): number => (rise > 0 ? 1 - part : part);

/**
 * A rank goes half way round the unit circle, give or take this. That keeps it uniform, and sends an ability both to the
 * other side and from the middle to a tail or back. Difficulties feel the first and slopes the second, so neither is held.
 */
const TURN_SPREAD = 0.15;
const turned = (rank: number, rng: Rng): number => (rank + 0.5 + TURN_SPREAD * (2 * rng.uniform() - 1)) % 1;

/** Nearly the posterior of the ability of a person at one atom: its log is joined by straight lines between the fine nodes. */
class Posterior {
  /** The grid's likelihood of each pattern, at this atom. */
  readonly integrals: Float64Array;
  private readonly logs: Float64Array;
  private readonly values: Float64Array;
  private readonly below: Float64Array;
  private readonly logHeight: number;
  private pattern = -1;
  private row = 0;
  private first = 0;
  private last = 0;
  private logTotal = 0;

  constructor(
    private readonly grid: PatternGrid,
    private readonly atom: Atom,
  ) {
    this.integrals = grid.integrals(atom.chances).slice();
    this.logHeight = logNormalDensity(atom.mean, atom);
    const { fine } = grid;
    [this.logs, this.values, this.below] = [0, 1, 2].map(() => new Float64Array(fine.length));
    for (let node = 0; node < fine.length; node++) {
      this.logs[node] = this.logPrior(fine[node]);
      this.values[node] = Math.exp(this.logs[node]);
    }
  }

  private logPrior(ability: number): number {
    const gap = ability - this.atom.mean;
    return this.logHeight - (gap * gap) / (2 * this.atom.variance);
  }

  private logAt(node: number): number {
    return this.logs[node] + this.grid.fineLogs[this.row + node];
  }

  private valueAt(node: number): number {
    return this.values[node] * this.grid.fineValues[this.row + node];
  }

  of(pattern: number): this {
    if (pattern === this.pattern) return this;
    const { grid, below, logs, values } = this;
    const { fine, fineLogs, fineValues } = grid;
    const row = grid.fineRows[pattern];
    const first = grid.firsts[pattern] * grid.parts;
    const last = grid.lasts[pattern] * grid.parts;
    this.pattern = pattern;
    this.row = row;
    this.first = first;
    this.last = last;
    let leftLog = this.logAt(first);
    let left = this.valueAt(first);
    let total = 0;
    below[first] = 0;
    for (let node = first + 1; node <= last; node++) {
      const rightLog = logs[node] + fineLogs[row + node];
      const right = values[node] * fineValues[row + node];
      const rise = rightLog - leftLog;
      total += (Math.abs(rise) < LEVEL ? left : (right - left) / rise) * (fine[node] - fine[node - 1]);
      below[node] = total;
      leftLog = rightLog;
      left = right;
    }
    this.logTotal = Math.log(total / this.integrals[pattern]);
    return this;
  }

  /** The log of the atom's density over that of a draw, and over the grid's likelihood. */
  private logWeight(ability: number, cell: number, part: number): number {
    return this.logPrior(ability) + this.logTotal - (1 - part) * this.logAt(cell) - part * this.logAt(cell + 1);
  }

  /** Sets a person's rank from their ability. Returns the log weight, which is infinite where no draw falls. */
  rank({ abilities, ranks }: Seating, person: number): number {
    const { below, first, last } = this;
    const { fine } = this.grid;
    const ability = abilities[person];
    if (ability < fine[first] || ability > fine[last]) return Infinity;
    const cell = firstAbove(fine, ability, first + 1, last) - 1;
    const part = (ability - fine[cell]) / (fine[cell + 1] - fine[cell]);
    const rise = this.logAt(cell + 1) - this.logAt(cell);
    const drop = -Math.abs(rise);
    const span = fromHigherEnd(part, rise);
    const share = fromHigherEnd(drop > -LEVEL ? span : Math.expm1(drop * span) / Math.expm1(drop), rise);
    ranks[person] = (below[cell] + share * (below[cell + 1] - below[cell])) / below[last];
    return this.logWeight(ability, cell, part);
  }

  /** The inverse: sets a person's ability from their rank, and returns the log weight. */
  place({ abilities, ranks }: Seating, person: number): number {
    const { below, first, last } = this;
    const { fine } = this.grid;
    const level = below[last] * ranks[person];
    const cell = firstAbove(below, level, first + 1, last) - 1;
    const rise = this.logAt(cell + 1) - this.logAt(cell);
    const drop = -Math.abs(rise);
    const share = fromHigherEnd((level - below[cell]) / (below[cell + 1] - below[cell]), rise);
    const part = fromHigherEnd(drop > -LEVEL ? share : Math.log1p(share * Math.expm1(drop)) / drop, rise);
    abilities[person] = fine[cell] + part * (fine[cell + 1] - fine[cell]);
    return this.logWeight(abilities[person], cell, part);
  }
}

/** Each person's atom, or -1 for one who stays in a cluster below the least mass, and their ability. */
export interface Seating {
  readonly seats: Int32Array;
  readonly abilities: Float64Array;
  /** The share of the posterior at the person's atom that lies below the ability. */
  readonly ranks: Float64Array;
}

type Patterns = readonly (readonly number[])[];

/**
 * Sets the ranks. Returns the log of the posterior over the grid's version of it, in which they are uniform, short of the
 * answers' likelihood.
 */
export function weighSeating(grid: PatternGrid, patterns: Patterns, atoms: readonly Atom[], seating: Seating): number {
  const { seats } = seating;
  const posteriors = atoms.map((atom) => new Posterior(grid, atom));
  let total = 0;
  for (let pattern = 0; pattern < patterns.length; pattern++)
    for (const j of patterns[pattern]) if (seats[j] >= 0) total += posteriors[seats[j]].of(pattern).rank(seating, j);
  return total;
}

/** Draws the seats afresh and turns the ranks, which gives the abilities. It works in place, and returns what `weighSeating` would. */
export function drawSeating(
  grid: PatternGrid,
  patterns: Patterns,
  atoms: readonly Atom[],
  seating: Seating,
  rng: Rng,
): number {
  const { seats, ranks } = seating;
  const posteriors = atoms.map((atom) => new Posterior(grid, atom));
  const [shares, last] = [new Float64Array(atoms.length), atoms.length - 1];
  let total = 0;
  for (let pattern = 0; pattern < patterns.length; pattern++) {
    for (let k = 0, sum = 0; k <= last; k++) {
      sum += atoms[k].mass * posteriors[k].integrals[pattern];
      shares[k] = sum;
    }
    for (const j of patterns[pattern]) {
      if (seats[j] < 0) continue;
      seats[j] = firstAbove(shares, shares[last] * rng.uniform(), 0, last);
      ranks[j] = turned(ranks[j], rng);
      total += posteriors[seats[j]].of(pattern).place(seating, j);
    }
  }
  return total;
}
