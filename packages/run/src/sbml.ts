import { MotesError } from '@motes/core';
import { readText } from '@motes/io';

type OnNote = (message: string) => void;

/** The text of a model file, translated if it is SBML. */
export async function readModelText(file: string, onNote?: OnNote): Promise<{ text: string; imported: boolean }> {
  const source = await readText(file, 'model', { onNote });
  // No statement begins like XML, and the reader is slow to load.
  if (!/^\s*</.test(source)) return { text: source, imported: false };
  const { text, notes } = await (await import('@motes/sbml')).importSbml(source, file);
  for (const note of notes) onNote?.(note);
  return { text, imported: true };
}

/** Model text for an SBML file, to which priors and observations can be added. */
export async function importModel(file: string, onNote?: OnNote): Promise<string> {
  const { text, imported } = await readModelText(file, onNote);
  if (imported) return text;
  throw new MotesError(
    'not-sbml',
    `${file} is not SBML: it ${text.trim() ? 'does not begin as XML does' : 'is empty'}.`,
    {
      hint: 'Export the model as SBML. Model text needs no import.',
    },
  );
}

export function needsImport(file: string): MotesError {
  return new MotesError('no-observations', `${file} is SBML, which has neither priors nor observations.`, {
    hint: 'Write it out with "motes import", add "param" and "observe" statements, and use that file.',
  });
}
