import { MotesError } from '@motes/core';
import { Uses } from '../graph/expr.js';
import { nodesOf } from '../graph/rewrite.js';
import type { Law } from '../laws/law.js';
import type { ModelGraph, ParameterNode } from '../model-graph.js';
import { PLACES } from './context.js';
import type { Lowering } from './lowering.js';
import { siteOf } from './symbols.js';

function orderPriors(parameters: readonly ParameterNode[]): number[] {
  const ordered = new Set<number>();
  const open = new Set<number>();
  const visit = (index: number): void => {
    if (ordered.has(index)) return;
    const { name, prior, site } = parameters[index];
    if (open.has(index)) {
      throw new MotesError('circular-definition', `The prior of "${name}" depends on "${name}" itself.`, {
        at: site.at,
        hint: 'A prior may use other parameters, but not in a circle. Use "require" for a joint constraint.',
      });
    }
    open.add(index);
    for (const node of nodesOf(prior.args)) if (node.op === 'parameter') visit(node.index);
    ordered.add(index);
  };
  for (const index of parameters.keys()) visit(index);
  return [...ordered];
}

/** The parameters with their priors and constraints, and the quantities that depend on them alone. */
export function lowerParameters(
  lowering: Lowering,
): Pick<ModelGraph, 'parameters' | 'priorOrder' | 'constraints' | 'derived'> {
  const { symbols } = lowering;
  const parameters = symbols.elements('param').map((element): ParameterNode => {
    const prior = lowering.law(element, PLACES.prior) as Law;
    const site = siteOf(element);
    if (prior.family.values === 'count') {
      throw new MotesError(
        'discrete-parameter',
        `A parameter needs a continuous prior, and ${prior.family.name} is discrete.`,
        {
          at: site.at,
          hint: `Make it a state with a random initial value (state ${element.name} ~ …), or round a continuous parameter.`,
        },
      );
    }
    return { name: element.name, prior, site };
  });
  const constraints = symbols.elements('require').map((element) => ({
    holds: lowering.lower(element.statement.test, { place: PLACES.constraint, scope: element.scope }),
    site: siteOf(element),
  }));
  const derived = symbols
    .elements('let')
    .map((element) => ({
      name: element.name,
      value: lowering.meaningOf(element, element.statement.at),
      site: siteOf(element),
    }))
    .filter(({ value }) => value.uses === Uses.parameter);
  return { parameters, priorOrder: orderPriors(parameters), constraints, derived };
}
