import { MotesError } from '@motes/core';
import { truth } from '../graph/expr.js';
import type { EventNode } from '../model-graph.js';
import { PLACES } from './context.js';
import type { Lowering } from './lowering.js';
import { stateIndex } from './process.js';
import { siteOf } from './symbols.js';

/** Each event keeps whether its test held in a hidden state, numbered from `firstMemory`. */
export function lowerEvents(lowering: Lowering, firstMemory: number): EventNode[] {
  return lowering.symbols.elements('event').map((element, k) => {
    const { statement, scope } = element;
    const context = { place: PLACES.event, scope };
    const values = new Map<number, EventNode['test']>();
    for (const { target, value } of statement.settings) {
      const index = stateIndex(lowering, target, scope);
      if (values.has(index)) {
        throw new MotesError('repeated-name', `The event sets "${target.name}" twice.`, {
          at: target.at,
          hint: 'Keep one of the two.',
        });
      }
      values.set(index, lowering.lower(value, context));
    }
    const test = truth(lowering.lower(statement.test, context));
    return { test, values, later: statement.later, memory: firstMemory + k, site: siteOf(element) };
  });
}
