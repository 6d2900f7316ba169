import { type Content, type Html, html } from '../html.js';
import { CHAIN_COLOURS } from './palette.js';

export type Note = string | false | undefined;

export interface Key {
  readonly label: string;
  readonly shape: 'dot' | 'line' | 'area';
  readonly colour: string;
  readonly opacity?: number;
}

export function chainKeys(chains: number, shape: Key['shape']): Key[] {
  const colours = CHAIN_COLOURS.length;
  return CHAIN_COLOURS.slice(0, chains).map((colour, i) => ({
    label: i + colours < chains ? `Chains ${i + 1}, ${i + 1 + colours}, …` : `Chain ${i + 1}`,
    shape,
    colour,
  }));
}

function legend(keys: readonly Key[]): Html {
  const items = keys.map(
    ({ label, shape, colour, opacity = 1 }) =>
      html`<li><i class="${shape}" style="background:${colour};opacity:${opacity}"></i>${label}</li>`,
  );
  return html`<ul class="legend">${items}</ul>`;
}

const sentences = (notes: readonly Note[]): string => notes.filter(Boolean).join(' ');

/** A titled chart, or a sentence that says why there is none. */
export function panel(title: string, body: Html | string, ...notes: Note[]): Html {
  const content = typeof body === 'string' ? html`<p class="absent">${body}</p>` : body;
  const note = sentences(notes);
  return html`<div class="panel"><h3>${title}</h3>${content}${note && html`<p class="note">${note}</p>`}</div>\n`;
}

export const grid = (panels: readonly Html[], wide: boolean = false): Html =>
  html`<div class="${wide ? 'grid wide' : 'grid'}">${panels}</div>`;

export const smallGrid = (panels: readonly Html[]): Html => html`<div class="grid small">${panels}</div>`;

export function figure(keys: readonly Key[], body: Content, ...caption: Note[]): Html {
  return html`<figure>${legend(keys)}${body}<figcaption class="caption">${sentences(caption)}</figcaption></figure>`;
}
