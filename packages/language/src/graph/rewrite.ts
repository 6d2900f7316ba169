import { type Expr, withArgs } from './expr.js';

export type Rewrite = (expr: Expr) => Expr;

/**
 * Visits the nodes under `root` that are not yet `done`, arguments first; `visit` must mark its
 * node as done. It keeps its own stack, since substitution can make a graph very deep.
 */
export function walk(root: Expr, done: { has(node: Expr): boolean }, visit: (node: Expr) => void): void {
  const stack = done.has(root) ? [] : [root];
  while (stack.length > 0) {
    const node = stack[stack.length - 1];
    const waiting = node.args.find((arg) => !done.has(arg));
    if (waiting) stack.push(waiting);
    else visit(stack.pop() as Expr);
  }
}

/**
 * A bottom-up rewrite: `rule` sees each node with its arguments already rewritten. It remembers
 * its results, so a draw that several expressions share stays one draw.
 */
export function rewriter(rule: (node: Expr) => Expr | undefined): Rewrite {
  const done = new Map<Expr, Expr>();
  const resultOf = (node: Expr): Expr => done.get(node) as Expr;
  const visit = (node: Expr): void => {
    const rebuilt = withArgs(node, node.args.map(resultOf));
    done.set(node, rule(rebuilt) ?? rebuilt);
  };
  return (expr) => {
    walk(expr, done, visit);
    return resultOf(expr);
  };
}

/** Every node under the roots, once each, with arguments before their users. */
export function nodesOf(roots: Iterable<Expr>): Expr[] {
  const seen = new Set<Expr>();
  for (const root of roots) walk(root, seen, (node) => seen.add(node));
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
