import { MotesError } from '@motes/core';

export function refuse(message: string, hint: string): never {
  throw new MotesError('bad-tree-input', message, { hint });
}

export function checkWhole(what: string, value: number, least: number): void {
  if (!Number.isInteger(value) || value < least)
    refuse(`${what} cannot be ${value}.`, `Give a whole number of ${least} or more.`);
}

export function checkLength(what: string, { length }: ArrayLike<number>, expected: number): void {
  if (length !== expected) refuse(`${what} has ${length} numbers.`, `Give ${expected}.`);
}

export function checkCoordinates(coordinates: Float64Array): void {
  const place = coordinates.findIndex((value) => !Number.isFinite(value));
  if (place >= 0)
    refuse(`A KD-tree cannot hold the coordinate ${coordinates[place]}, at index ${place}.`, 'Give finite numbers.');
}

export function checkLogValue(logValue: number): void {
  if (!(logValue < Infinity))
    refuse(`A KD-tree cannot hold the log value ${logValue}.`, 'Give a finite number, or -Infinity for zero.');
}
