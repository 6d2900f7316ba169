import { isMotesError } from '@motes/core';

/** Choosing may take this share of the work that sampling is expected to. */
export const CHOOSING_SHARE = 0.12;
/** Counted work of compiling a bridge or a surrogate, and of running it before it is optimised. */
export const SETUP_WORK = 1.2e8;

/** A candidate that cannot serve this model or these data is passed over. */
export async function attempt<Result>(trial: () => Promise<Result>): Promise<Result | undefined> {
  try {
    return await trial();
  } catch (error) {
    if (isMotesError(error) && ['unsuitable-method', 'no-start', 'model-fault', 'limit'].includes(error.code))
      return undefined;
    throw error;
  }
}

export function describe(id: string, options: object): string {
  const parts = Object.entries(options).map(([key, value]) =>
    key === id || key === 'proposal' ? value : `${key} ${value}`,
  );
  return parts.length > 0 ? `${id} (${parts.join(', ')})` : id;
}

/** "a 1, b 2.3, c 15": what each costs beside the one that was chosen. */
export function comparison(entries: readonly { readonly name: string; readonly cost: number }[], unit: number): string {
  const figure = (ratio: number): string => (ratio < 1000 ? String(Number(ratio.toPrecision(2))) : 'over 1000');
  return entries.map(({ name, cost }) => `${name} ${figure(cost / unit)}`).join('; ');
}
