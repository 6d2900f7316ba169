import { type Expr, withArgs } from './expr.js';

export type Rewrite = (expr: Expr) => Expr;

/**
 * A bottom-up rewrite: `rule` sees each node with its arguments already rewritten. It remembers
 * its results, so a draw that several expressions share stays one draw.
 */
export function rewriter(rule: (node: Expr) => Expr | undefined): Rewrite {
  const done = new Map<Expr, Expr>();
  const rewrite = (expr: Expr): Expr => {
    let result = done.get(expr);
    if (!result) {
      const rebuilt = withArgs(expr, expr.args.map(rewrite));
      result = rule(rebuilt) ?? rebuilt;
      done.set(expr, result);
    }
    return result;
  };
  return rewrite;
}

/** Every node under the roots, once each, with arguments before their users. */
export function nodesOf(roots: Iterable<Expr>): Expr[] {
  const seen = new Set<Expr>();
  const visit = (expr: Expr): void => {
    if (seen.has(expr)) return;
    expr.args.forEach(visit);
    seen.add(expr);
  };
  for (const root of roots) visit(root);
  return [...seen];
}

function detail(node: Expr): string | number {
  if (node.op === 'constant') return Object.is(node.value, -0) ? '-0' : node.value;
  if (node.op === 'data') return JSON.stringify(node.cell);
  return 'index' in node ? node.index : '';
}

/** A rewrite after which equal subexpressions are one node, and so are computed once. */
export function sharer(): Rewrite {
  const numbers = new Map<Expr, number>();
  const byKey = new Map<string, Expr>();
  const numberOf = (expr: Expr): number => numbers.get(expr) ?? numbers.set(expr, numbers.size).size - 1;
  return rewriter((node) => {
    if (node.op === 'draw' || node.op === 'variate') return node;
    const key = `${node.op} ${detail(node)} ${node.args.map(numberOf)}`;
    if (!byKey.has(key)) byKey.set(key, node);
    return byKey.get(key);
  });
}
