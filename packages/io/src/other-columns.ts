import type { TableShape } from '@motes/core';
import { candidates, locateColumns, type Wanted } from './headers.js';
import { refusal, unguarded } from './table.js';

interface Others extends Wanted, NonNullable<TableShape['others']> {}

export const ROW_NAMES = '';
/** No header is this, since tidying takes it out. */
const OTHERS = '\0';

/** Stands, last among the wanted columns, for all the rest. */
export function otherColumns(others: NonNullable<TableShape['others']>): Others {
  return { ...others, name: OTHERS, header: OTHERS, key: OTHERS, required: false, role: 'value' };
}

export const isOther = (name: string): boolean => name.startsWith(OTHERS);

/** Finds the wanted columns among the headers, and adds the rest to them if they are asked for. */
export function chooseColumns(
  place: string,
  headers: readonly string[],
  asked: readonly Wanted[],
): { wanted: readonly Wanted[]; positions: number[] } {
  const others = asked.find(({ name }) => name === OTHERS) as Others | undefined;
  if (!others) return { wanted: asked, positions: locateColumns(place, headers, asked) };
  const wanted = asked.filter((each) => each !== others);
  const isNamed = wanted.some(({ required }) => required) || candidates(headers, wanted).flat().length > 0;
  const positions = isNamed ? locateColumns(place, headers, wanted) : wanted.map(() => -1);
  if (wanted.some(({ name }, k) => name === others.unless && positions[k] >= 0)) return { wanted, positions };
  if (!isNamed && headers.every((header) => /^(?:[01]|NA)?$/.test(header)))
    throw refusal(
      'missing-column',
      `${place}: this looks like data, and not a header.`,
      'Put the names of the columns above it.',
    );
  const taken = new Set(positions);
  const seen = new Map<string, number>();
  const last = headers.findLastIndex((header) => header !== '');
  for (const [position, header] of headers
    .slice(0, last + 1)
    .map(unguarded)
    .entries()) {
    if (taken.has(position)) continue;
    const earlier = seen.get(header);
    if (header === '' && position > 0)
      throw refusal('missing-column', `${place}: column ${position + 1} has no header.`, 'Name it, or remove it.');
    if (earlier !== undefined) {
      const message = `${place}: columns ${earlier + 1} and ${position + 1} are both "${header}".`;
      throw refusal('ambiguous-column', message, 'Rename one.');
    }
    seen.set(header, position);
    const name = header === '' ? ROW_NAMES : `${OTHERS}${position}`;
    wanted.push({ name, header, key: name, required: true, role: header === '' ? 'unit' : 'value' });
    positions.push(position);
  }
  return { wanted, positions };
}
