import { type Location, MotesError } from '@motes/core';
import type { XmlDocument, XmlDocumentType, XmlElement, XmlError, XmlText } from '@rgrove/parse-xml';
import { invalid, LIMITS, oneLine, tooLarge, unsupported } from './errors.js';

export interface Element {
  /** Without its prefix. */
  readonly name: string;
  readonly namespace: string;
  /** Those without a prefix. */
  readonly attributes: ReadonlyMap<string, string>;
  readonly prefixed: readonly { readonly namespace: string; readonly name: string; readonly value: string }[];
  readonly children: readonly Element[];
  /** The trimmed text before, between and after the children. */
  readonly texts: readonly string[];
  readonly at: Location;
}

type Locator = (offset: number, length?: number) => Location;
type Prefixes = (prefix: string) => string | undefined;

/** Whether text is SBML, of any Level, and not Motes model text. */
export function isSbml(text: string): boolean {
  return /^\s*</.test(text) && /<(?:[^\s<>:]+:)?sbml[\s/>]/.test(text);
}

/** Offsets count from `first`. */
function locator(source: string, first: number, file?: string): Locator {
  const starts = [0];
  for (let end = source.indexOf('\n'); end >= 0; end = source.indexOf('\n', end + 1)) starts.push(end + 1);
  return (offset: number, length = 1): Location => {
    let [low, high] = [0, starts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (starts[middle] <= first + offset) low = middle;
      else high = middle;
    }
    const text = source.slice(starts[low], (starts[low + 1] ?? source.length + 1) - 1);
    return { file, line: low + 1, column: first + offset - starts[low] + 1, length, text };
  };
}

const tooDeep = (at: Location): MotesError => tooLarge({ at }, `Elements are nested more than ${LIMITS.nesting} deep.`);

function convert(node: XmlElement, outer: Prefixes, locate: Locator, depth: number): Element {
  const at = locate(node.start, node.name.length + 1);
  if (depth > LIMITS.nesting) throw tooDeep(at);
  const prefixes: Prefixes = (prefix: string): string | undefined =>
    node.attributes[prefix ? `xmlns:${prefix}` : 'xmlns'] ?? outer(prefix);
  const resolve = (full: string): { namespace: string; name: string } => {
    const colon = full.indexOf(':');
    const namespace = prefixes(full.slice(0, Math.max(colon, 0)));
    if (namespace !== undefined) return { namespace, name: full.slice(colon + 1) };
    throw invalid({ at }, `The prefix of "${oneLine(full)}" is not declared.`, 'Declare it with an xmlns attribute.');
  };
  const { name, namespace } = resolve(node.name);
  const written = Object.entries(node.attributes).filter(([key]) => !/^xml(ns$|ns:|:)/.test(key));
  const children: Element[] = [];
  const texts = [''];
  // Notes and annotations are large, often careless, and no part of the mathematics.
  for (const child of /^(notes|annotation(-xml)?)$/.test(name) ? [] : node.children) {
    if (child.type === 'text') texts[children.length] += (child as XmlText).text;
    if (child.type !== 'element') continue;
    children.push(convert(child as XmlElement, prefixes, locate, depth + 1));
    texts.push('');
  }
  if (name === 'annotation') texts[0] = node.children.flatMap((child) => namespacesOf(child as XmlElement)).join(' ');
  return {
    name,
    namespace,
    attributes: new Map(written.filter(([key]) => !key.includes(':'))),
    prefixed: written.filter(([key]) => key.includes(':')).map(([key, value]) => ({ ...resolve(key), value })),
    children,
    texts: texts.map((text) => text.trim()),
    at,
  };
}

/** The namespaces that an element declares. They stand as the text of an annotation. */
function namespacesOf({ attributes }: XmlElement): string[] {
  return Object.entries(attributes ?? {}).flatMap(([key, value]) => (key.startsWith('xmlns') ? [value] : []));
}

const ownDeclarations = (at: Location): MotesError =>
  unsupported(
    { at },
    'a DOCTYPE that declares entities or other markup',
    'Remove the DOCTYPE, and write out each entity.',
  );

/** Reads the root element. Nothing outside the text is read, and only XML's own entities are known. */
export async function readXml(xml: string, file?: string): Promise<Element> {
  if (xml.length > LIMITS.file) {
    throw tooLarge({ at: { file } }, `The file has ${xml.length} characters; the limit is ${LIMITS.file}.`);
  }
  const source = xml.replace(/\r\n?/g, '\n');
  const body = source.trimStart();
  const locate = locator(source, source.length - body.length, file);
  const { parseXml } = await import('@rgrove/parse-xml');
  let document: XmlDocument;
  try {
    document = parseXml(body, { includeOffsets: true, preserveDocumentType: true });
  } catch (error) {
    // The parser recurses, so anything but its own error is an exhausted stack.
    if ((error as Error).name !== 'XmlError') throw tooDeep({ file });
    const { pos, message } = error as XmlError;
    const entity = body.lastIndexOf('<!ENTITY', pos);
    if (entity >= 0) throw ownDeclarations(locate(entity, 8));
    throw new MotesError('bad-xml', `This is not well-formed XML: ${oneLine(message.split(' (line ')[0])}.`, {
      at: locate(pos),
      hint: 'Check that the file is complete, or export it again.',
    });
  }
  const doctype = document.children.find(({ type }) => type === 'doctype') as XmlDocumentType | undefined;
  if (doctype?.internalSubset?.trim()) throw ownDeclarations(locate(doctype.start, 9));
  return convert(document.root as XmlElement, (prefix) => (prefix ? undefined : ''), locate, 1);
}
