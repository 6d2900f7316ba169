import {
  type Compiled,
  compileVariant,
  expressionsOf,
  mapPhase,
  type Phase,
  type Plan,
  type Program,
} from '@motes/compiler/internal';
import { apply, type Expr, formula, input, nodesOf, rewriter, state, sum } from '@motes/language/internal';
import type { SharedSolver } from '@motes/surrogate-lna/internal';
import { type Aim, aimsOf } from '../aims.js';
import { type Bridge, type BridgeOptions, type BridgePlugin, indexOf } from '../bridge.js';
import { solvedStep } from '../guides/solved-step.js';
import { forUnits, type Kernels } from './unit-lanes.js';

export interface DesignRequest {
  readonly plan: Plan;
  readonly plugin: BridgePlugin;
  readonly options: BridgeOptions;
  readonly movable: boolean;
  /** Whether lanes may be in different gaps, so that what belongs to a row is a column and not an input. */
  readonly mixedRows: boolean;
  /** Aim at given values of these states, in place of the observations. */
  readonly targets?: readonly number[];
  /** For a panel, with mixed rows: how many of the last parameters are a unit's effects, and so differ between lanes. */
  readonly effects?: number;
  /** The solver whose steps the guide is to follow. */
  readonly solver?: SharedSolver;
}

/** A bridge, compiled. */
export interface Design {
  readonly compiled: Compiled;
  readonly bridge: Bridge;
  /** The inputs of a row are the model's, then any effects, then these. */
  readonly inputs: Readonly<Record<'gapStart' | 'stepLength' | 'rowTime' | 'done' | 'width' | 'stepsLeft', number>>;
  /** With mixed rows: the column of each row input that a kernel reads. */
  readonly rowColumns: ReadonlyMap<number, number>;
  readonly targetColumns: readonly number[];
  readonly weightColumn: number;
  /** Whether anything is left to score after the bridge. */
  readonly rescores: boolean;
  /** If the guide follows the LNA's solve: the columns that take each of its steps. */
  readonly solved?: { readonly solver: SharedSolver; readonly columns: readonly Expr[] };
}

/** A jump kernel's clock runs from 0 to 1, so its hazards are scaled by the step's length. */
function onUnitClock(phase: Phase, length: Expr): Phase {
  if (phase.kind !== 'jumps') return phase;
  return {
    ...phase,
    channels: phase.channels.map((channel) => ({ ...channel, hazard: apply('multiply', length, channel.hazard) })),
  };
}

function scoreOf({ scores }: Plan, leftOut: ReadonlySet<number | undefined>): Program {
  const kept = scores.filter((_, k) => !leftOut.has(k));
  return {
    kind: 'program',
    assignments: [],
    losses: [],
    checks: kept.flatMap(({ checks }) => checks),
    logWeight: sum(kept.map(({ density }) => density)),
  };
}

function createDesign({ plan, plugin, options, movable, mixedRows, targets, effects, solver }: DesignRequest): Design {
  const first = plan.inputs.length + (effects ?? 0);
  const inputs = {
    gapStart: first,
    stepLength: first + 1,
    rowTime: first + 2,
    done: first + 3,
    width: first + 4,
    stepsLeft: first + 5,
  };
  const names = Object.fromEntries(Object.entries(inputs).map(([name, index]) => [name, input(index)]));
  // The columns after the states are those into which observations are drawn.
  let count = plan.blueprint.restarts.length + plan.observations.length;
  const columns = (wanted: number): Expr[] => Array.from({ length: wanted }, () => state(count++));
  const atRow = rewriter((node) => (node.op === 'time' ? names.rowTime : undefined));
  const targetColumns = columns(targets?.length ?? 0);
  const aims =
    targets?.map((index, k): Aim => ({ datum: targetColumns[k], mean: state(index) })) ?? aimsOf(plan, atRow);
  const context = { plan, aims, targets, stepsLeft: names.stepsLeft, columns };
  const solved = solver && { solver, ...solvedStep(context, solver.form) };
  const bridge = plugin.create({ ...context, solved }, options);

  const exact = targets
    ? [...plan.observations.keys()].filter((k) => !plan.observations[k].law)
    : aims.filter((aim) => !aim.variance).map((aim) => aim.observation);
  const hit = new Set(bridge.hitsExactAims ? exact : []);
  // The same arithmetic as the model's own kernels, so that a rate that switches on the time switches at the same step.
  const time = formula('gapStart + stepLength * done', names);
  const length = bridge.windows ? formula('stepLength * width', names) : names.stepLength;
  const inStep = rewriter((node) => (node.op === 'time' ? time : node.op === 'step' ? length : undefined));
  const guideKernels = Object.entries(bridge.guide?.kernels ?? {}).map(([name, program]): [string, Phase[]] => [
    `guide-${name}`,
    [mapPhase(program, inStep)],
  ]);
  const plain: Kernels = [
    ['step', bridge.step.map((phase) => onUnitClock(mapPhase(phase, inStep), length))],
    ['scoreAll', [mapPhase(scoreOf(plan, new Set()), atRow)]],
    ['scoreRest', [mapPhase(scoreOf(plan, hit), atRow)]],
    ...guideKernels,
  ];
  if (bridge.landing) plain.push(['landing', [mapPhase(bridge.landing, inStep)]]);
  const kernels = effects === undefined ? plain : forUnits(plain, plan, effects, inputs.rowTime, columns);
  const read = nodesOf(kernels.flatMap(([, phases]) => phases.flatMap(expressionsOf)));
  const ofRow = read.flatMap((node) =>
    mixedRows && node.op === 'input' && node.index <= inputs.rowTime ? [node.index] : [],
  );
  const rowColumns = new Map([...new Set(ofRow)].map((index) => [index, count++]));
  const byLane = rewriter((node) =>
    node.op === 'input' && rowColumns.has(node.index) ? state(rowColumns.get(node.index) as number) : undefined,
  );
  const own = Object.fromEntries(
    kernels.map(([name, phases]) => [name, phases.map((phase) => mapPhase(phase, byLane))]),
  );
  return {
    // One more column holds the lanes' log weights.
    compiled: compileVariant(plan, {
      movable,
      own: { kernels: own, columns: count + 1, inputs: first + Object.keys(inputs).length },
    }),
    bridge,
    inputs,
    rowColumns,
    targetColumns: targetColumns.map(indexOf),
    rescores: hit.size < plan.observations.length,
    weightColumn: count,
    solved,
  };
}

const designs = new WeakMap<Plan, Map<string, Design>>();

/** Tuning builds an estimator for each number of particles, and they all share one design. */
export function designFor(request: DesignRequest): Design {
  const { plan, plugin, options, solver, ...settings } = request;
  const key = JSON.stringify([plugin.id, options.bound, options.windows, options.floor, solver?.tolerance, settings]);
  const known = designs.get(plan) ?? new Map<string, Design>();
  designs.set(plan, known);
  if (!known.has(key)) known.set(key, createDesign(request));
  return known.get(key) as Design;
}
