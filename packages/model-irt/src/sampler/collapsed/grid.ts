import { mean, variance } from '@motes/math/internal';
import type { NormalLaw, NormalPrior } from '@motes/mcmc';
import type { Curves } from '../../curves.js';
import { logChances } from '../../quadrature.js';
import { GROUP, gridKernels, SPAN } from './grid-kernels.js';

/** A pattern's likelihood is dropped where it is this many nats below its peak. */
const NEGLIGIBLE = 18;
/** In coarse steps: the stride of the search for each pattern's range. */
const STRIDE = 2;
const MOST_STRIDES_A_SIDE = 50;
/** The nodes are even in asinh(distance / bend), up to this value of it. */
const REACH = 3.2;

/** Nodes that are about one posterior sd of an ability apart, and spread out in the tails. Each step has `parts` fine ones. */
export function nodesFor(
  { discrimination, difficulty }: Curves,
  base: NormalPrior,
  mostAnswers: number,
  parts: number,
): Float64Array {
  const information = 0.15 * mostAnswers * mean(discrimination.map((slope) => slope * slope));
  const step = (information + (base.shape + 2) / base.scale) ** -0.5;
  const bend = 4 * Math.sqrt(Math.max(variance(difficulty), (2 * base.scale) / base.shape));
  const half = parts * STRIDE * Math.min(MOST_STRIDES_A_SIDE, Math.ceil((REACH * bend) / (STRIDE * step)));
  const centre = mean(difficulty);
  return Float64Array.from({ length: 2 * half + 1 }, (_, k) => centre + bend * Math.sinh((REACH * (k - half)) / half));
}

const PAGE = 65_536;
/** The kernels compare addresses as signed integers. */
const MOST_BYTES = 2 ** 31 - PAGE;

const padded = (nodes: number): number => GROUP * Math.ceil(nodes / GROUP);

/** The likelihood of each pattern of answers at nodes of ability, up to a factor of the pattern's own. */
export class PatternGrid {
  fine: Float64Array = new Float64Array(0);
  coarse: Float64Array = new Float64Array(0);
  /** The first and the last coarse node of each pattern. */
  readonly firsts: Int32Array;
  readonly lasts: Int32Array;
  /** Add a node's number to find the pattern's value there. */
  readonly fineRows: Int32Array;
  fineLogs: Float64Array = new Float64Array(0);
  fineValues: Float64Array = new Float64Array(0);
  private widths: Float64Array = new Float64Array(0);
  /** How many persons of each pattern count. */
  readonly counts: Float64Array;
  /** The greatest log-likelihood that the search for each pattern's range saw. */
  private readonly peaks: Float64Array;

  private readonly memory = new WebAssembly.Memory({ initial: 1 });
  private readonly kernels = gridKernels(this.memory);
  /** The address of each pattern's codes, and then of their end. All that follows is laid out anew for each grid. */
  private readonly codes: Int32Array;
  private at = { spans: 0, masses: 0, scores: 0, byPattern: 0 };

  /** @param codes For each pattern, 2 · item + response of each answer. */
  constructor(
    codes: readonly Int32Array[],
    readonly parts: number,
  ) {
    [this.firsts, this.lasts, this.fineRows] = [0, 1, 2].map(() => new Int32Array(codes.length));
    [this.counts, this.peaks] = [0, 1].map(() => new Float64Array(codes.length));
    this.codes = new Int32Array(codes.length + 1);
    for (const [pattern, own] of codes.entries()) this.codes[pattern + 1] = this.codes[pattern] + own.byteLength;
    this.reserve(this.codes[codes.length]);
    const integers = new Int32Array(this.memory.buffer);
    for (const [pattern, own] of codes.entries()) integers.set(own, this.codes[pattern] / 4);
  }

  /** Growth voids every view of the memory. */
  private reserve(bytes: number): boolean {
    if (bytes > MOST_BYTES) return false;
    const lacking = bytes - this.memory.buffer.byteLength;
    if (lacking > 0) this.memory.grow(Math.ceil(lacking / PAGE));
    return true;
  }

  private view(address: number, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, address, length);
  }

  private newLayout(): { take(numbers: number): number; reserve(): boolean } {
    let end = 16 * Math.ceil(this.codes[this.counts.length] / 16);
    return {
      take(numbers) {
        const address = end;
        end += 8 * (padded(numbers) + GROUP);
        return address;
      },
      reserve: () => this.reserve(end),
    };
  }

  /** Returns false, and is then not to be used, if the grid is too large to hold. */
  fill(curves: Curves, fine: Float64Array): boolean {
    const coarse = fine.filter((_, node) => node % this.parts === 0);
    Object.assign(this, { fine, coarse });
    this.widths = coarse.map((at, node) => (coarse[node + 1] ?? at) - (coarse[node - 1] ?? at));
    return this.findRanges(curves) && this.fillRows(curves);
  }

  private findRanges(curves: Curves): boolean {
    const { codes, kernels } = this;
    const nodes = this.coarse.filter((_, node) => node % STRIDE === 0);
    const [layout, chances] = [this.newLayout(), logChances(curves, nodes)];
    const [table, out] = [layout.take(chances.length), layout.take(nodes.length)];
    if (!layout.reserve()) return false;
    this.view(table, chances.length).set(chances);
    const [rough, size] = [this.view(out, nodes.length), nodes.byteLength];
    for (let pattern = 0; pattern < this.counts.length; pattern++) {
      kernels.sumRows(codes[pattern], codes[pattern + 1], table, size, size, 0, out);
      let peak = -Infinity;
      for (let k = 0; k < rough.length; k++) if (rough[k] > peak) peak = rough[k];
      let first = 0;
      let last = rough.length - 1;
      while (rough[first] < peak - NEGLIGIBLE) first++;
      while (rough[last] < peak - NEGLIGIBLE) last--;
      this.firsts[pattern] = STRIDE * Math.max(first - 1, 0);
      this.lasts[pattern] = STRIDE * Math.min(last + 1, rough.length - 1);
      this.peaks[pattern] = peak;
    }
    return true;
  }

  private fillRows(curves: Curves): boolean {
    const { codes, kernels, parts, firsts, lasts, fine } = this;
    const patterns = firsts.length;
    let [fineCells, coarseCells] = [0, 0];
    for (let pattern = 0; pattern < patterns; pattern++) {
      fineCells += padded((lasts[pattern] - firsts[pattern]) * parts + 1);
      coarseCells += padded(lasts[pattern] - firsts[pattern] + 1);
    }
    const [layout, chances] = [this.newLayout(), logChances(curves, fine)];
    const [table, logs, values, rows] = [chances.length, fineCells, fineCells, coarseCells].map(layout.take);
    const [masses, scores] = [0, 1].map(() => layout.take(this.coarse.length));
    this.at = { masses, scores, spans: layout.take((SPAN * patterns) / 2), byPattern: layout.take(patterns) };
    if (!layout.reserve()) return false;
    this.view(table, chances.length).set(chances);
    // What lies past the end of a row must count for nothing.
    this.view(masses, this.coarse.length + GROUP).fill(0);
    const coarseValues = this.view(rows, coarseCells).fill(0);
    const fineValues = this.view(values, fineCells);
    Object.assign(this, { fineValues, fineLogs: this.view(logs, fineCells) });
    const spans = new Int32Array(this.memory.buffer, this.at.spans, SPAN * patterns);
    for (let pattern = 0, fineCell = 0, coarseCell = 0; pattern < patterns; pattern++) {
      const first = firsts[pattern];
      const steps = lasts[pattern] - first;
      const [size, out] = [8 * (steps * parts + 1), logs + 8 * fineCell];
      const column = table + 8 * first * parts;
      kernels.sumRows(codes[pattern], codes[pattern + 1], column, fine.byteLength, size, -this.peaks[pattern], out);
      kernels.exponentiate(out, size, values + 8 * fineCell);
      for (let k = 0; k <= steps; k++) coarseValues[coarseCell + k] = fineValues[fineCell + k * parts];
      this.fineRows[pattern] = fineCell - first * parts;
      spans[SPAN * pattern] = rows + 8 * coarseCell;
      spans[SPAN * pattern + 1] = 8 * first;
      spans[SPAN * pattern + 2] = 8 * padded(steps + 1);
      fineCell += padded(steps * parts + 1);
      coarseCell += padded(steps + 1);
    }
    return true;
  }

  /** A normal as chances of the coarse nodes. They add up to 1, or a narrow one could gain by sitting on a node. */
  chancesOf({ mean: centre, variance: spread }: NormalLaw): number[] {
    const { coarse, widths } = this;
    // A typed array takes longer to make than to fill, and a sweep makes hundreds.
    const chances = new Array<number>(coarse.length);
    let total = 0;
    for (let node = 0; node < coarse.length; node++) {
      const exponent = (coarse[node] - centre) ** 2 / (2 * spread);
      chances[node] = exponent < 2 * NEGLIGIBLE ? widths[node] * Math.exp(-exponent) : 0;
      total += chances[node];
    }
    for (let node = 0; node < coarse.length; node++) chances[node] /= total;
    return chances;
  }

  /** Each pattern's likelihood, summed over `masses` at the coarse nodes. Valid until the grid is next used. */
  integrals(masses: ArrayLike<number>): Float64Array {
    const { at, counts } = this;
    this.view(at.masses, masses.length).set(masses);
    this.kernels.integrals(at.spans, counts.length, at.masses, at.byPattern);
    return this.view(at.byPattern, counts.length);
  }

  logLikelihood(masses: Float64Array): number {
    const { counts } = this;
    const integrals = this.integrals(masses);
    let total = 0;
    for (let pattern = 0; pattern < counts.length; pattern++)
      if (counts[pattern] > 0) total += counts[pattern] * Math.log(integrals[pattern]);
    return total;
  }

  /** The gradient of `logLikelihood`. Valid until the grid is next used. */
  scores(masses: Float64Array): Float64Array {
    const { at, counts } = this;
    this.view(at.masses, masses.length).set(masses);
    this.view(at.byPattern, counts.length).set(counts);
    const scores = this.view(at.scores, masses.length).fill(0);
    this.kernels.scores(at.spans, counts.length, at.masses, at.scores, at.byPattern);
    return scores;
  }
}
