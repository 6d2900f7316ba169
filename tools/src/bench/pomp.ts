import { dataFile } from '../harness/paths.js';
import { type CallR, withR } from '../harness/r-session.js';
import type { Workload } from '../workloads.js';

/** Lends `use` an R process in which the workload is compiled, ready for the functions of r/pomp-runs.R. */
export function withPomp<Result>(workload: Workload, use: (r: CallR) => Promise<Result>): Promise<Result> {
  return withR(['pomp-models', 'pomp-runs'], async (r) => {
    await r('load_workload', workload.name, dataFile(workload.data as string), workload.values);
    return use(r);
  });
}
