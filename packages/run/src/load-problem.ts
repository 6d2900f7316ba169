import type { Problem } from '@motes/fit';
import { parseSeries, readSeries, type TableOptions } from '@motes/io';
import { type LoadedModel, loadModel, type ModelRequest } from './model-spec.js';
import { needsImport } from './sbml.js';

export interface ProblemRequest extends ModelRequest {
  /** A data file. Without one, `model` names an example, and its data are used. */
  readonly data?: string;
  readonly table?: TableOptions;
}

export type LoadedProblem = LoadedModel & Problem & { readonly parameters: Record<string, number> };

export async function loadProblem(
  request: ProblemRequest,
  set?: Readonly<Record<string, number>>,
): Promise<LoadedProblem> {
  const loaded = await loadModel(request, set, request.data === undefined);
  if (loaded.imported) throw needsImport(request.model);
  const { schema } = loaded.model;
  const series =
    loaded.series ??
    (request.data === undefined
      ? await parseSeries(
          loaded.registry.get('example', request.model).data,
          `${request.model}.csv`,
          schema,
          request.table,
        )
      : await readSeries(request.data, schema, request.table));
  return { ...loaded, series };
}
