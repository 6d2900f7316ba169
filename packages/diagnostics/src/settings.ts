import { MotesError } from '@motes/core';

export function checkWhole(name: string, value: number, least: number): void {
  if (Number.isInteger(value) && value >= least) return;
  throw new MotesError('bad-setting', `${name} cannot be ${value}.`, {
    hint: `Give a whole number of at least ${least}.`,
  });
}
