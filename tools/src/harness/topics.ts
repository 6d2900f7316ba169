import { existsSync, readdirSync } from 'node:fs';
import type { Row } from './row.js';

/** The `rows` of every module in a folder, in the order of their names. */
export async function rowsIn(folder: URL): Promise<Row[]> {
  const names = existsSync(folder) ? readdirSync(folder).sort() : [];
  const modules = await Promise.all(
    names.map((name): Promise<{ rows: readonly Row[] }> => import(new URL(name, folder).href)),
  );
  return modules.flatMap(({ rows }) => rows);
}
