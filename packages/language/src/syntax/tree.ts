import type { Location } from '@motes/core';

export interface Argument {
  readonly label?: { readonly name: string; readonly at: Location };
  readonly value: Syntax;
}

/** An expression as written. */
export type Syntax = { readonly at: Location } & (
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'text'; readonly name: string }
  | { readonly kind: 'name'; readonly name: string; readonly subscripts?: readonly Syntax[] }
  | { readonly kind: 'operator'; readonly operator: string; readonly operands: readonly Syntax[] }
  | { readonly kind: 'call'; readonly name: string; readonly args: readonly Argument[] }
  | { readonly kind: 'list'; readonly items: readonly Syntax[] }
  | { readonly kind: 'range'; readonly first: Syntax; readonly last: Syntax }
  | { readonly kind: 'binder'; readonly name: string; readonly over: Syntax }
);

export type SyntaxOf<Kind extends Syntax['kind']> = Extract<Syntax, { kind: Kind }>;

/** The name that a statement defines. Its subscripts say which elements. */
export type Head = SyntaxOf<'name'>;

export type Interval = readonly [Syntax, Syntax];

export type RightSide =
  { readonly value: Syntax; readonly law?: undefined } | { readonly law: SyntaxOf<'call'>; readonly bounds?: Interval };

export interface Species {
  readonly count: number;
  readonly name: Head;
}

export interface Word {
  readonly name: string;
  readonly at: Location;
}

export type Statement = { readonly at: Location } & (
  | {
      readonly kind: 'time';
      readonly column: string;
      readonly from?: Syntax;
      readonly origin?: Word;
      readonly unit?: Word;
    }
  | { readonly kind: 'unit'; readonly column: string }
  | { readonly kind: 'dynamics'; readonly id: Word; readonly step?: Syntax; readonly limit?: Syntax }
  | { readonly kind: 'boundary'; readonly rule: Word }
  | { readonly kind: 'require'; readonly test: Syntax; readonly head: Head }
  | {
      readonly kind: 'event';
      readonly head: Head;
      readonly later: boolean;
      readonly test: Syntax;
      readonly settings: readonly { readonly target: Head; readonly value: Syntax }[];
    }
  | { readonly kind: 'output'; readonly head: Head }
  | { readonly kind: 'index'; readonly head: Head; readonly over: Syntax }
  | { readonly kind: 'covariate'; readonly head: Head; readonly interpolation?: Word }
  | { readonly kind: 'domain'; readonly head: Head; readonly bounds: Interval }
  | { readonly kind: 'const'; readonly head: Head; readonly right: RightSide }
  | { readonly kind: 'let'; readonly head: Head; readonly right: RightSide }
  | { readonly kind: 'param'; readonly head: Head; readonly right: RightSide }
  | { readonly kind: 'effect'; readonly head: Head; readonly right: RightSide }
  | { readonly kind: 'state'; readonly head: Head; readonly right: RightSide }
  | { readonly kind: 'draw'; readonly head: Head; readonly right: RightSide }
  | { readonly kind: 'next'; readonly head: Head; readonly right: RightSide }
  | { readonly kind: 'd'; readonly head: Head; readonly right: RightSide }
  | { readonly kind: 'observe'; readonly head: Head; readonly right: RightSide }
  | {
      readonly kind: 'reaction';
      readonly head: Head;
      readonly reactants: readonly Species[];
      readonly products: readonly Species[];
      readonly hazard: Syntax;
    }
);

export type StatementOf<Kind extends Statement['kind']> = Statement & { readonly kind: Kind };

/** The statements that define or refer to a name, element by element. */
export type Headed = Extract<Statement, { head: Head }>;
