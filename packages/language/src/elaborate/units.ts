import { MotesError } from '@motes/core';
import { nodesOf } from '../graph/rewrite.js';
import type { Law } from '../laws/law.js';
import type { Statement } from '../syntax/tree.js';
import { PLACES } from './context.js';
import type { Lowering } from './lowering.js';
import { onlyStatement } from './settings.js';
import { type Element, siteOf } from './symbols.js';

export const isPerUnit = (statement: Statement): boolean =>
  statement.kind === 'covariate' && statement.interpolation?.name === 'unit';

/** The column that names each row's unit, which effects and the covariates of units cannot do without. */
export function unitColumn(statements: readonly Statement[], timeColumn?: string): string | undefined {
  const unit = onlyStatement(statements, 'unit');
  if (unit && unit.column === timeColumn) {
    throw new MotesError('repeated-name', `The column "${unit.column}" is already the time.`, {
      at: unit.at,
      hint: 'Name the column that says which unit each row belongs to.',
    });
  }
  const needy = statements.find((statement) => statement.kind === 'effect' || isPerUnit(statement));
  if (unit || !needy) return unit?.column;
  throw new MotesError('no-units', `This ${needy.kind} has a value for each unit, but the model has no units.`, {
    at: needy.at,
    hint: 'Name the column that says which unit each row belongs to, as in: unit patient',
  });
}

/** The law of an effect, which may read only what is fixed within a unit. */
export function effectLaw(lowering: Lowering, element: Element<'effect'>): Law {
  const law = lowering.law(element, PLACES.effect) as Law;
  const { symbols } = lowering;
  for (const node of nodesOf(law.args)) {
    const read =
      node.op === 'state'
        ? symbols.elements('state')[node.index]
        : node.op === 'data' && symbols.elements('covariate')[node.cell.column - symbols.elements('observe').length];
    if (!read || isPerUnit(read.statement)) continue;
    throw new MotesError('not-allowed-here', `An effect cannot depend on the ${read.statement.kind} "${read.name}".`, {
      at: siteOf(element).at,
      hint: 'Use parameters, other effects, and covariates that are constant within a unit: covariate dose unit',
    });
  }
  return law;
}
