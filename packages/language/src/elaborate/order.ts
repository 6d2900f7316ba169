import type { Expr } from '../graph/expr.js';

/** Orders parameters or states so that the expressions of each refer only to earlier ones. */
export function dependencyOrder(
  op: 'parameter' | 'state',
  expressions: readonly (readonly Expr[])[],
  circular: (index: number) => Error,
): number[] {
  // One search over nodes and definitions alike: a reference leads to its definition, by number.
  type Item = Expr | number;
  const needs = (item: Item): readonly Item[] =>
    typeof item === 'number' ? expressions[item] : item.op === op && 'index' in item ? [item.index] : item.args;
  const done = new Set<Item>();
  const open = new Set<number>();
  for (const first of expressions.keys()) {
    const stack: Item[] = [first];
    while (stack.length > 0) {
      const item = stack[stack.length - 1];
      if (typeof item === 'number') open.add(item);
      const waiting = needs(item).find((need) => !done.has(need));
      if (typeof waiting === 'number' && open.has(waiting)) throw circular(waiting);
      if (waiting === undefined) done.add(stack.pop() as Item);
      else stack.push(waiting);
    }
  }
  return [...done].filter((item) => typeof item === 'number');
}
