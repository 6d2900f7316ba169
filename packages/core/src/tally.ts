import type { Tally } from './model.js';

export const noTally = (): Tally => ({ work: 0, exploded: 0, outside: 0 });

export function addTally(total: Tally, more: Readonly<Tally>): Tally {
  total.work += more.work;
  total.exploded += more.exploded;
  total.outside += more.outside;
  return total;
}
