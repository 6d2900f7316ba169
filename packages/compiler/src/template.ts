import { MotesError } from '@motes/core';
import { type CompiledModel, compileModel } from './compile-model.js';

type Numbers = number | readonly Numbers[];

function literalText(value: Numbers): string {
  if (Array.isArray(value)) return `[${value.map(literalText).join(', ')}]`;
  if (typeof value === 'number' && !Number.isNaN(value)) {
    const text = String(value).replace('Infinity', 'inf');
    // Brackets keep a sign with its number under ^. A reaction's coefficient must be bare.
    return value < 0 ? `(${text})` : ` ${text} `;
  }
  throw new MotesError(
    'bad-template',
    `A model template takes numbers and arrays of them, not ${typeof value === 'number' ? value : typeof value}.`,
    {
      hint: 'To build model text from strings, pass it to compileModel().',
    },
  );
}

/** Compiles model text written as a template. Only numbers can be put in, so data never become statements. */
export async function model(strings: TemplateStringsArray, ...values: readonly Numbers[]): Promise<CompiledModel> {
  return compileModel(String.raw(strings, ...values.map(literalText)));
}
