import { type Schedule, TILE, type TileDriver } from '@motes/compiler/internal';
import type { Expr } from '@motes/language/internal';
import { type GuideRun, indexOf, type Tape } from '../bridge.js';
import { SOLVED } from '../guides/shared.js';
import type { Design } from './design.js';
import { PER_LANE } from './unit-lanes.js';

/** Counted work of calling a kernel, and of copying one value from JavaScript. */
const WORK = { call: 60, copy: 0.7 };

interface Callable {
  readonly name: string;
  readonly run: (...args: number[]) => number;
  readonly work: number;
}

/** Takes the lanes of a tile across their gaps, which must all have the same number of steps. */
export class Crossing implements GuideRun {
  steps = 0;
  /** The row of the last fault. */
  faultRow = 0;
  /** The row whose gap each lane is in. */
  readonly laneRows = new Int32Array(TILE);
  private readonly rowSteps: number[];
  private lanes = 0;
  private readonly floats: Float64Array;
  private readonly tapes: Float64Array[] = [];
  /** The inputs of every row, one row after another. */
  private readonly rowInputs: Float64Array;
  private readonly inputsPerRow: number;
  private readonly laneInputs: readonly { readonly input: number; readonly column: number }[];
  private readonly guideColumns: number[];
  private readonly kernels = new Map<string, Callable>();

  /** @param schedules of each unit, whose rows are numbered one after another */
  constructor(
    private readonly driver: TileDriver,
    private readonly design: Design,
    private readonly schedules: readonly Schedule[] = [driver.schedule],
  ) {
    const rows = schedules.flatMap((schedule) =>
      Array.from(schedule.series.times, (time, row) => ({ schedule, time, row })),
    );
    this.rowSteps = rows.map(({ schedule, row }) => schedule.steps[row]);
    this.floats = driver.cloud.floats;
    this.inputsPerRow = design.inputs.rowTime + 1;
    this.rowInputs = new Float64Array(rows.length * this.inputsPerRow);
    for (const [at, { schedule, time, row }] of rows.entries()) {
      const inputs = this.rowInputs.subarray(at * this.inputsPerRow, (at + 1) * this.inputsPerRow);
      schedule.writeInputs(row, inputs);
      inputs.set(
        [
          schedule.gapStart(row),
          design.bridge.windows ? time - schedule.gapStart(row) : schedule.stepLength(row),
          time,
        ],
        design.inputs.gapStart,
      );
    }
    this.laneInputs = [...design.rowColumns].map(([input, column]) => ({ input, column: driver.column(column) }));
    for (const [name, work] of Object.entries(driver.compiled.kernels.work.extras))
      this.kernels.set(name.replace(/^guide-/, ''), { name, work, run: driver.kernels[name] });
    this.guideColumns = (design.bridge.guide?.columns ?? []).map((column) => driver.column(indexOf(column)));
  }

  stepsAt(row: number): number {
    const steps = this.rowSteps[row];
    return steps > 0 ? (this.design.bridge.windows?.length ?? steps) : 0;
  }

  /** Gives a row the effects of its unit, from `values[from]` on. */
  setEffects(row: number, values: Float64Array, from: number): void {
    const first = this.driver.compiled.plan.inputs.length;
    for (let k = first; k < this.design.inputs.gapStart; k++)
      this.rowInputs[row * this.inputsPerRow + k] = values[from + k - first];
  }

  /** Puts every lane in the gap before a row. */
  setRow(row: number): void {
    for (let k = 0; k < this.inputsPerRow; k++) this.driver.inputs[k] = this.rowInputs[row * this.inputsPerRow + k];
    this.laneRows[0] = row;
  }

  /** With mixed rows: gives the first lanes the inputs of their `laneRows`. */
  setLanes(lanes: number): void {
    const { floats, rowInputs, laneRows, inputsPerRow } = this;
    for (const { input, column } of this.laneInputs)
      for (let lane = 0; lane < lanes; lane++) floats[column + lane] = rowInputs[laneRows[lane] * inputsPerRow + input];
    this.driver.work += WORK.copy * lanes * (this.laneInputs.length + this.driver.cloud.width);
  }

  private setStep(step: number): void {
    const { inputs: at, bridge } = this.design;
    const { inputs } = this.driver;
    const done = bridge.windows ? (bridge.windows[step - 1] ?? 0) : step;
    inputs[at.done] = done;
    inputs[at.width] = bridge.windows ? bridge.windows[step] - done : 1;
    inputs[at.stepsLeft] = this.steps - step;
  }

  private call(kernel: string, logWeights: number): void {
    const { name, run, work } = this.kernels.get(kernel) as Callable;
    this.driver.work += WORK.call + this.lanes * work;
    if (run(16 * ((this.lanes + 1) >> 1), 8 * logWeights, 0, 1, 1))
      throw this.fault(name === 'step' || name === 'landing');
  }

  private fault(inStep: boolean): Error {
    const { driver, design } = this;
    const timeOf = (lane: number): number => {
      this.faultRow = this.laneRows[design.rowColumns.size > 0 ? lane : 0];
      const row = this.faultRow * this.inputsPerRow;
      // The message lists the parameters, of which the last are this lane's effects.
      const { plan, kernels } = driver.compiled;
      const effects = this.rowInputs.subarray(row + plan.inputs.length, row + design.inputs.gapStart);
      this.floats.set(effects, kernels.parameters / 8 + plan.blueprint.parameters - effects.length);
      const [gapStart, stepLength, rowTime] = this.rowInputs.subarray(row + design.inputs.gapStart);
      return inStep ? gapStart + stepLength * driver.inputs[design.inputs.done] : rowTime;
    };
    return driver.fault({ timeOf });
  }

  private begin(lanes: number, steps: number): void {
    this.lanes = lanes;
    this.steps = steps;
    if (this.kernels.has(PER_LANE)) this.run(PER_LANE, 0);
  }

  run(kernel: string, step: number): void {
    const { solved } = this.design;
    if (solved) this.load(SOLVED, step, solved.columns);
    this.setStep(step);
    this.call(kernel, this.driver.column(this.design.weightColumn));
  }

  private tapeFor(tape: number, columns: readonly Expr[]): Float64Array {
    const needed = this.steps * columns.length * this.lanes;
    if (!(this.tapes[tape]?.length >= needed)) this.tapes[tape] = new Float64Array(needed);
    return this.tapes[tape];
  }

  save(tape: number, step: number, columns: readonly Expr[]): void {
    const { floats, lanes } = this;
    const values = this.tapeFor(tape, columns);
    for (let k = 0, at = step * columns.length * lanes; k < columns.length; k++) {
      const column = this.driver.column(indexOf(columns[k]));
      for (let lane = 0; lane < lanes; lane++) values[at++] = floats[column + lane];
    }
    this.driver.work += 2 * WORK.copy * columns.length * lanes;
  }

  load(tape: number, step: number, columns: readonly Expr[]): void {
    const { floats, lanes } = this;
    const values = this.tapes[tape];
    for (let k = 0, at = step * columns.length * lanes; k < columns.length; k++) {
      const column = this.driver.column(indexOf(columns[k]));
      for (let lane = 0; lane < lanes; lane++) floats[column + lane] = values[at++];
    }
  }

  /** Fills a tape with the steps of each lane's gap. The solve is not counted, since a surrogate may have paid for it. */
  private readSolve({ solver, columns }: NonNullable<Design['solved']>): void {
    const { driver, design, lanes, steps } = this;
    const { plan, kernels } = driver.compiled;
    const theta = this.floats.subarray(kernels.parameters / 8, kernels.parameters / 8 + plan.blueprint.parameters);
    const trail = solver.trailAt(this.schedules[0].series, theta);
    const values = this.tapeFor(SOLVED, columns);
    const sharing = design.rowColumns.size > 0 ? 1 : lanes;
    for (let lane = 0; lane < lanes; lane += sharing) {
      const row = this.laneRows[lane];
      const at = row * this.inputsPerRow;
      const [start, length] = [
        this.rowInputs[at + design.inputs.gapStart],
        this.rowInputs[at + design.inputs.stepLength],
      ];
      trail.enter(row, start);
      for (let step = 0; step < steps; step++) {
        const moments = trail.stepTo(start + length * (design.bridge.windows?.[step] ?? step + 1));
        for (let k = 0; k < moments.length; k++)
          for (let same = 0; same < sharing; same++)
            values[(step * moments.length + k) * lanes + lane + same] = moments[k];
      }
      driver.work += steps * trail.stepWork;
    }
  }

  /**
   * Solves the guide from the states in the first lanes, which it overwrites. With `probing`, lane
   * k + 1 lies one unit from its start in state k, which shows how the guide depends on that distance.
   */
  solveGuide(lanes: number, steps: number, probing = false): Tape | undefined {
    const { guide } = this.design.bridge;
    if (!guide || steps === 0) return undefined;
    this.begin(lanes, steps);
    for (const [index, node] of guide.deviations ?? []) {
      const column = this.driver.column(indexOf(node));
      for (let lane = 0; lane < lanes; lane++) this.floats[column + lane] = Number(probing && lane === index + 1);
    }
    if (this.design.solved) this.readSolve(this.design.solved);
    guide.solve(this);
    return { values: this.tapes[0], columns: guide.columns.length, lanes };
  }

  /**
   * Moves and scores the lanes, adding to the log weights at `logWeights` in the floats.
   * `writeGuide` fills a guide column, given where its lanes on the tape begin.
   */
  cross(
    lanes: number,
    steps: number,
    logWeights: number,
    tape: Tape | undefined,
    writeGuide: (column: number, values: Float64Array, at: number) => void,
  ): void {
    const { guideColumns } = this;
    const landing = this.design.bridge.landing ? steps - 1 : -1;
    this.begin(lanes, steps);
    for (let step = 0; step < steps; step++) {
      for (let k = 0; tape && k < tape.columns; k++)
        writeGuide(guideColumns[k], tape.values, (step * tape.columns + k) * tape.lanes);
      this.setStep(step);
      this.call(step === landing ? 'landing' : 'step', logWeights);
    }
    this.driver.work += WORK.copy * steps * guideColumns.length * lanes;
    if (steps === 0 || this.design.rescores) this.call(steps === 0 ? 'scoreAll' : 'scoreRest', logWeights);
  }
}
