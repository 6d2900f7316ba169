import { readFileSync } from 'node:fs';

export const manual = readFileSync(new URL('../../../docs/language.md', import.meta.url), 'utf8');
export const manualModels = [...manual.matchAll(/```motes\r?\n(.*?)```/gs)].map(([, text]) => text);
