import { MotesError } from '@motes/core';

// JSON that keeps every bit of plain data: typed arrays, NaN, the infinities and negative zero.

const ARRAYS = { Float64Array, Float32Array, Int32Array, Uint32Array, Int16Array, Uint16Array, Int8Array, Uint8Array };

function replace(this: Record<string, unknown>, key: string): unknown {
  const value = this[key];
  if (typeof value === 'number' && (!Number.isFinite(value) || Object.is(value, -0)))
    return { $number: Object.is(value, -0) ? '-0' : String(value) };
  if (ArrayBuffer.isView(value) && Object.hasOwn(ARRAYS, value.constructor.name)) {
    return {
      $array: value.constructor.name,
      base64: Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64'),
    };
  }
  const isObject = typeof value === 'object' && value !== null && !Array.isArray(value);
  if (
    typeof value === 'function' ||
    typeof value === 'bigint' ||
    (isObject && ![Object.prototype, null].includes(Object.getPrototypeOf(value)))
  ) {
    throw new MotesError('not-plain-data', `The run cannot be saved, because "${key}" is not plain data.`, {
      hint: "A kernel's state and a plugin's options may hold only numbers, text, arrays, typed arrays and plain objects.",
    });
  }
  return value;
}

function revive(
  _key: string,
  value: { $number?: string; $array?: keyof typeof ARRAYS; base64?: string } | null,
): unknown {
  if (value?.$number !== undefined) return Number(value.$number);
  if (value?.$array === undefined || !Object.hasOwn(ARRAYS, value.$array)) return value;
  return new ARRAYS[value.$array](Uint8Array.from(Buffer.from(value.base64 ?? '', 'base64')).buffer);
}

export const encodePlainData = (data: unknown): string => `${JSON.stringify(data, replace, 1)}\n`;
export const decodePlainData = (text: string): unknown => JSON.parse(text, revive);
