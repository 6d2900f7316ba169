import type { MotesError } from '@motes/core';
import { refusal } from './table.js';

export interface DecodedText {
  /** With `\n` for every line end. */
  readonly text: string;
  /** Present when nothing in the file tells its encoding, so that letters outside ASCII may be wrong. */
  readonly assumed?: string;
}

const BYTE_ORDER_MARKS = { 'utf-8': '\xEF\xBB\xBF', 'utf-16le': '\xFF\xFE', 'utf-16be': '\xFE\xFF' };
const WINDOWS_PAGES = [1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874].map((page) => `windows-${page}`);
const CODE_PAGES = [...WINDOWS_PAGES, 'shift_jis', 'gbk', 'euc-kr', 'big5', 'macintosh'];
/** What Python and Windows call encodings that the Encoding Standard knows by other labels. */
const ALIASES = new Map([
  ['cp874', 'windows-874'],
  ['cp932', 'shift_jis'],
  ['cp936', 'gbk'],
  ['cp949', 'euc-kr'],
  ['cp950', 'big5'],
  ['latin-1', 'latin1'],
  ['utf-8-sig', 'utf-8'],
  ['utf16', 'utf-16'],
]);
const OTHER_FORMATS: readonly (readonly [RegExp, string])[] = [
  [/^\xD0\xCF\p{Cc}\xE0/u, 'an old or password-protected Office file'],
  [/^PK\p{Cc}/u, 'a zip archive or an Office file'],
  [/^\p{Cc}\x8B/u, 'a compressed file (gzip or R data)'],
  [/^%PDF-/, 'a PDF'],
  [/^\{\\rtf/, 'rich text'],
  [/^PAR1\p{Cc}/u, 'a Parquet file'],
  [/^(?:\xFF\xFE\0\0|\0\0\xFE\xFF)/, 'UTF-32'],
];
const SAMPLE_BYTES = 4096;

/** The first bytes of a file, one character each. */
export const signature = (bytes: Uint8Array): string => String.fromCharCode(...bytes.subarray(0, 8));

export const unifyLineEnds = (text: string): string => text.replace(/^\uFEFF+/, '').replace(/\r\r?\n|\r/g, '\n');

function decode(bytes: Uint8Array, encoding: string, fatal = false): string {
  const decoder = new TextDecoder(encoding, { fatal });
  // Unless it is streaming, Node 20 decodes windows-1252 as Latin-1.
  return encoding === 'utf-8' ? decoder.decode(bytes) : decoder.decode(bytes, { stream: true }) + decoder.decode();
}

function decodeStrictly(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return decode(bytes, encoding, true);
  } catch {
    return undefined;
  }
}

function knownEncoding(label: string): string {
  try {
    return new TextDecoder(ALIASES.get(label.toLowerCase()) ?? label).encoding;
  } catch {
    const hint = 'Give --encoding a name such as utf-8, utf-16le, windows-1252, windows-1251, shift_jis or gbk.';
    throw refusal('bad-option', `There is no encoding "${label}".`, hint);
  }
}

/** Digits and punctuation leave a zero in every other byte of UTF-16. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const zeros = [0, 0];
  sample.forEach((byte, k) => {
    if (byte === 0) zeros[k % 2]++;
  });
  if (Math.max(...zeros) <= sample.length / 8 + 4 * Math.min(...zeros)) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

const occurrences = (text: string, pattern: RegExp): number => text.length - text.replace(pattern, '').length;

function decodeUndeclared(bytes: Uint8Array, expected: readonly string[]): DecodedText {
  const utf8 = decodeStrictly(bytes, 'utf-8');
  if (utf8 !== undefined) return { text: utf8 };
  const words = expected.filter((word) => /\P{ASCII}/u.test(word)).map((word) => word.toLowerCase());
  const spellsWords = (page: string): boolean => {
    const text = decode(bytes.subarray(0, 64 * SAMPLE_BYTES), page).toLowerCase();
    return words.every((word) => text.includes(word));
  };
  const proven = words.length > 0 ? ['utf-8', ...CODE_PAGES].find(spellsWords) : undefined;
  if (proven) return { text: decode(bytes, proven) };
  const damaged = decode(bytes, 'utf-8');
  const mostlyUtf8 = occurrences(damaged, /\P{ASCII}/gu) >= 2 * occurrences(damaged, /\uFFFD/g);
  return mostlyUtf8
    ? { text: damaged, assumed: 'utf-8' }
    : { text: decode(bytes, CODE_PAGES[0]), assumed: CODE_PAGES[0] };
}

function decodeDeclared(bytes: Uint8Array, file: string, encoding: string): DecodedText {
  const text = decodeStrictly(bytes, encoding);
  if (text !== undefined) return { text };
  const line = unifyLineEnds(decode(bytes, encoding).split('\uFFFD', 1)[0]).split('\n').length;
  const hint = 'Save the file again as UTF-8, or name its true encoding with --encoding.';
  throw refusal('bad-encoding', `${file}, line ${line}: the text is not valid ${encoding}.`, hint);
}

function looksBinary(text: string): boolean {
  const sample = text.slice(0, SAMPLE_BYTES);
  // Exports pad text with NULs, so those alone prove little.
  const controls = occurrences(sample, /[^\P{Cc}\s\0]/gu);
  return controls > 2 + sample.length / 50 || occurrences(sample, /\0/g) > sample.length / 2;
}

/**
 * The text of a file. A byte-order mark outranks `encoding`; with neither, a file that is not Unicode is read in the
 * code page that spells the `expected` words.
 */
export function decodeText(
  bytes: Uint8Array,
  file: string,
  { encoding, expected = [], saveAs }: { encoding?: string; expected?: readonly string[]; saveAs: string },
): DecodedText {
  const notText = (problem: string): MotesError =>
    refusal('not-text', `${file} ${problem}.`, `Check that this is the right file, and save it as ${saveAs}.`);
  const start = signature(bytes);
  const format = OTHER_FORMATS.find(([pattern]) => pattern.test(start));
  if (format) throw notText(`is ${format[1]}, which cannot be read`);
  const given = encoding === undefined ? undefined : knownEncoding(encoding);
  const marked = Object.entries(BYTE_ORDER_MARKS).find(([, mark]) => start.startsWith(mark))?.[0];
  const declared = marked ?? given;
  const unmarked = declared ? undefined : unmarkedUtf16(bytes);
  const { text, assumed } = declared
    ? decodeDeclared(bytes, file, declared)
    : unmarked
      ? { text: decode(bytes, unmarked), assumed: undefined }
      : decodeUndeclared(bytes, expected);
  if (looksBinary(text)) throw notText('holds binary data, not text');
  // DOS programs end a file with Ctrl-Z.
  return { text: unifyLineEnds(text.endsWith('\x1A') ? text.slice(0, -1) : text), assumed };
}
