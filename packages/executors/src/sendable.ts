import { MotesError } from '@motes/core';

/** Throws where a copy would, but copies no array, since a population's may take hundreds of megabytes. */
function tryCopying(value: unknown, seen: Set<unknown>): void {
  if (typeof value === 'number' || ArrayBuffer.isView(value) || seen.has(value)) return;
  seen.add(value);
  if (Array.isArray(value) || value?.constructor === Object)
    for (const part of Object.values(value as object)) tryCopying(part, seen);
  else structuredClone(value);
}

/** Left to the pool, a result that cannot be copied fails with an error that says nothing. */
export function sendable<Result>(result: Result): Result {
  try {
    tryCopying(result, new Set());
    return result;
  } catch (error) {
    throw new MotesError('not-plain-data', `A task's result is not plain data: ${(error as Error).message}`, {
      hint: "A kernel's state may hold only numbers, text, arrays, typed arrays and plain objects.",
    });
  }
}
