import { type GradientKind, MotesError } from '@motes/core';
import { constant, dot, type Rewrite, state, type Vector } from '@motes/language/internal';
import type { LnaForm } from './form.js';
import { finiteDifferentiator, momentCount, range } from './moment-equations.js';

/** What is solved for beside the moments: nothing, their sensitivities, or the fundamental matrix of the gap. */
export type Extension = 'none' | GradientKind | 'fundamental';

/** The lists of a form, each followed by what an extension adds to it. */
export interface ExtendedForm {
  /** The number of parameters whose sensitivities follow the moments, one block after another. */
  readonly directions: number;
  /** The length of such a block. */
  readonly block: number;
  /** How many of the first equations have a say in the solver's steps. */
  readonly controlled: number;
  /** Whether the last equations are those of the gap's fundamental matrix, by rows. */
  readonly fundamental?: boolean;
  /** Whether the variances are held fixed. The length cannot tell, since without states every block is empty. */
  readonly meanOnly?: boolean;
  readonly lists: Readonly<Record<'initial' | 'slopes' | 'observations' | 'switches', Vector>>;
}

const MOST_EQUATIONS = 50_000;

export function withFundamental({ dimension, jacobian }: LnaForm, extended: ExtendedForm): ExtendedForm {
  const { slopes } = extended.lists;
  const columns = range(dimension).map((j) => range(dimension).map((i) => state(slopes.length + i * dimension + j)));
  const added = jacobian.flatMap((row) => columns.map((column) => dot(row, column)));
  return { ...extended, fundamental: true, lists: { ...extended.lists, slopes: [...slopes, ...added] } };
}

export function extend(form: LnaForm, extension: Extension): ExtendedForm {
  const moments = momentCount(form.dimension);
  if (extension === 'fundamental')
    return { ...withFundamental(form, extend(form, 'none')), controlled: moments + form.dimension ** 2 };
  const directions = extension === 'none' ? 0 : form.plan.blueprint.parameters;
  const block = extension === 'full' ? moments : form.dimension;
  if (directions * block > MOST_EQUATIONS) {
    throw new MotesError(
      'limit',
      `The gradient takes ${directions * block} equations; the limit is ${MOST_EQUATIONS}.`,
      {
        hint: 'Choose the mean-only gradient, or a proposal that needs none.',
      },
    );
  }
  const tangents = range(directions).map(
    (p): Rewrite =>
      finiteDifferentiator((node) => {
        if (node.op === 'parameter') return constant(Number(node.index === p));
        return node.op === 'state' ? state(moments + p * block + node.index) : undefined;
      }),
  );
  const followed = (list: Vector, length: number): Vector => [
    ...list,
    ...tangents.flatMap((tangent) => list.slice(0, length).map(tangent)),
  ];
  const lists = {
    initial: followed(form.initial, block),
    slopes: followed(form.slopes, block),
    observations: followed(form.observations, Infinity),
    switches: followed(form.switches, Infinity),
  };
  return { directions, block, controlled: moments, meanOnly: extension === 'mean-only', lists };
}
