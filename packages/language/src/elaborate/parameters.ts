import { MotesError } from '@motes/core';
import { constantValue, Uses } from '../graph/expr.js';
import type { Law } from '../laws/law.js';
import type { ModelGraph, ParameterNode } from '../model-graph.js';
import { PLACES } from './context.js';
import type { Lowering } from './lowering.js';
import { dependencyOrder } from './order.js';
import { siteOf } from './symbols.js';

function orderPriors(parameters: readonly ParameterNode[]): number[] {
  const circular = (index: number): MotesError => {
    const { name, site } = parameters[index];
    return new MotesError('circular-definition', `The prior of "${name}" depends on "${name}" itself.`, {
      at: site.at,
      hint: 'A prior may use other parameters, but not in a circle. Use "require" for a joint constraint.',
    });
  };
  const priors = parameters.map(({ prior }) => prior.args);
  return dependencyOrder('parameter', priors, circular);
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
  const impossible = constraints.find(({ holds }) => constantValue(holds) === 0);
  if (impossible) {
    throw new MotesError('impossible-constraint', 'This constraint is false whatever the parameters are.', {
      at: impossible.site.at,
      hint: 'Check the constants that it uses.',
    });
  }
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
