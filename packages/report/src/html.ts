/** Finished markup. Anything else that is put into a template is escaped. */
export interface Html {
  readonly markup: string;
}

export type Content = Html | string | number | false | undefined | readonly Content[];

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

function markupOf(content: Content): string {
  if (content === false || content === undefined) return '';
  if (typeof content !== 'object') return String(content).replace(/[&<>"']/g, (character) => ENTITIES[character]);
  return 'markup' in content ? content.markup : content.map(markupOf).join('');
}

export function html(parts: TemplateStringsArray, ...contents: Content[]): Html {
  return { markup: parts.map((part, i) => part + markupOf(contents[i])).join('') };
}
