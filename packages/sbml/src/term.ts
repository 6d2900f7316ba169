/** An expression of the model language. `op` is an operator, a function, `negate`, `number` or `name`. */
export interface Term {
  readonly op: string;
  readonly args: readonly Term[];
  readonly value?: number;
  readonly name?: string;
  /** About how many characters it takes, however its parts are shared. */
  readonly size: number;
  readonly depth: number;
}

export const number = (value: number): Term => ({ op: 'number', value, args: [], size: `${value}`.length, depth: 1 });
export const named = (name: string): Term => ({ op: 'name', name, args: [], size: name.length, depth: 1 });

export function term(op: string, ...operands: readonly (Term | number)[]): Term {
  const args = operands.map((operand) => (typeof operand === 'number' ? number(operand) : operand));
  const size = args.reduce((total, arg) => total + arg.size, op.length + 2);
  return { op, args, size, depth: 1 + Math.max(...args.map((arg) => arg.depth)) };
}

export function namesIn({ name, args }: Term, found: Set<string> = new Set()): Set<string> {
  if (name) found.add(name);
  for (const arg of args) namesIn(arg, found);
  return found;
}

const [COMPARISON, SIGN, ATOM] = [4, 7, 9];
const BINDING: ReadonlyMap<string, number> = new Map([
  ['or', 1],
  ['and', 2],
  ['not', 3],
  ...['<', '<=', '>', '>=', '==', '!='].map((op): [string, number] => [op, COMPARISON]),
  ['+', 5],
  ['-', 5],
  ['*', 6],
  ['/', 6],
  ['negate', SIGN],
  ['^', 8],
]);

function operand(inner: Term, least: number): string {
  const binding = (inner.value ?? 0) < 0 ? SIGN : (BINDING.get(inner.op) ?? ATOM);
  return binding < least ? `(${print(inner)})` : print(inner);
}

function printNumber(value: number): string {
  return Number.isNaN(value) ? '(0 / 0)' : String(value).replace('Infinity', 'inf').replace('e+', 'e');
}

/** Brackets keep the order of every operation, so rounding is as the file has it. */
export function print({ op, args, value, name }: Term): string {
  if (args.length === 0) return name ?? printNumber(value as number);
  const binding = BINDING.get(op);
  const [a, b] = args;
  if (!binding) return `${op}(${args.map(print).join(', ')})`;
  if (op === 'not') return `not ${operand(a, ATOM)}`;
  if (op === 'negate') return `-${operand(a, SIGN + 1)}`;
  if (op === '^') return `${operand(a, ATOM)}^${operand(b, ATOM)}`;
  return `${operand(a, binding === COMPARISON ? binding + 1 : binding)} ${op} ${operand(b, binding + 1)}`;
}
