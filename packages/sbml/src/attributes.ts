import { invalid, LIMITS, oneLine } from './errors.js';
import type { Element } from './xml.js';

const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?$/;

/** A double of XML Schema. */
export function toNumber(text: string, element: Element): number {
  if (DECIMAL.test(text)) return Number(text);
  if (/^[-+]?INF$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  if (/^NaN$/i.test(text)) return Number.NaN;
  throw invalid(element, `"${oneLine(text)}" is not a number.`, 'Write it like 0.25 or 2.5e-1.');
}

/** Tools write NaN for a value that is not set. */
export function numberOf(element: Element, attribute: string): number | undefined {
  const value = toNumber(element.attributes.get(attribute)?.trim() ?? 'NaN', element);
  return Number.isNaN(value) ? undefined : value;
}

/** Without a fallback the attribute is required. */
export function flagOf(element: Element, attribute: string, fallback?: boolean): boolean {
  const text = element.attributes.get(attribute)?.trim() ?? String(fallback);
  if (/^(true|1|false|0)$/.test(text)) return text === 'true' || text === '1';
  throw invalid(
    element,
    `This <${element.name}> needs ${attribute}="true" or ${attribute}="false".`,
    element.attributes.has(attribute) ? 'Use one of those two values.' : 'Level 3 has no default for it.',
  );
}

/** An id, or a reference to one. Its form is checked, so it is safe in model text. */
export function idOf(element: Element, attribute = 'id'): string {
  const id = element.attributes.get(attribute)?.trim();
  if (id && id.length <= LIMITS.id && /^[A-Za-z_]\w*$/.test(id)) return id;
  throw invalid(
    element,
    id === undefined ? `This <${element.name}> has no "${attribute}".` : `"${oneLine(id)}" is not an SBML id.`,
    `An id has up to ${LIMITS.id} letters, digits and "_", and does not start with a digit.`,
  );
}

export function childOf(element: Element | undefined, name: string): Element | undefined {
  return element?.children.find((child) => child.name === name);
}

export function listOf(element: Element | undefined, name: string): readonly Element[] {
  return childOf(element, name)?.children.filter((child) => child.name !== 'annotation') ?? [];
}

/** Level 3 Version 2 lets the formula be absent, and its owner then has no effect. */
export function mathOf(element: Element | undefined): Element | undefined {
  const math = childOf(element, 'math');
  return math?.children.length || math?.texts[0] ? math : undefined;
}
