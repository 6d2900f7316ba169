/** What a model may not exceed. Each is refused at once, with a message. */
export const LIMITS = {
  /** Characters of model text. */
  text: 1_000_000,
  /** Brackets within brackets, and definitions that lead to other definitions. */
  nesting: 100,
  /** The longest chain of operations in an expression. */
  depth: 1000,
  /** Elements of one index or one indexed name. */
  elements: 10_000,
  /** Indices of one name or one sum. */
  subscripts: 8,
  allElements: 100_000,
  /** Terms in the whole model once indices and sums are written out. */
  terms: 500_000,
  states: 2000,
  parameters: 1000,
} as const;
