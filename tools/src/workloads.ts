import type { Values } from '@motes/fit';
import type { ProblemRequest } from '@motes/run';
import { needsData } from './harness/needs.js';
import { dataFile, modelFile } from './harness/paths.js';
import type { Need } from './harness/row.js';

/** A model with real data and a point at which to filter. */
export interface Workload {
  /** Also the name of its function in r/pomp-models.R, if pomp runs it. */
  readonly name: string;
  readonly model: string;
  readonly dynamics?: string;
  /** Within the folder that MOTES_DATA names. Without it the model is an example, which has its own. */
  readonly data?: string;
  /** For an example: the file there from which pomp reads the same data. */
  readonly pompData?: string;
  /** The file's header for a name in the model. */
  readonly columns?: Readonly<Record<string, string>>;
  readonly values: Values;
}

export const flu: Workload = {
  name: 'flu',
  model: modelFile('flu'),
  data: 'boarding-school/de-vries.csv',
  values: { beta: 1.9, gamma: 0.5, phi: 20 },
};

export const langevin: Workload = {
  name: 'langevin',
  model: modelFile('lotka-volterra'),
  data: 'lotka-volterra/LVnoise10.csv',
  values: { a: 1, b: 0.005, c: 0.6 },
};

export const jump: Workload = { ...langevin, name: 'jump', dynamics: 'jump' };

export const volatility: Workload = {
  name: 'volatility',
  model: modelFile('volatility'),
  data: 'omxs30-returns/returns.csv',
  values: { mu: -0.1, rho: 0.97, sigma: 0.15 },
};

export const kristensen: Workload = {
  name: 'kristensen',
  model: modelFile('kristensen'),
  data: flu.data,
  values: { lambda: 1.8, gamma: 0.5, overdispersion: 1 / Math.sqrt(50) },
};

export const immigrationDeath: Workload = {
  name: 'immigration-death',
  model: 'immigration-death',
  data: 'immigration-death/immigration-death.csv',
  columns: { y: 'count' },
  values: { c1: 4, c2: 0.8 },
};

export const michaelisMenten: Workload = {
  name: 'michaelis-menten',
  model: 'michaelis-menten',
  data: 'michaelis-menten/observations.csv',
  columns: { y_E: 'E', y_S: 'S', y_C: 'C', y_P: 'P' },
  values: { k1: 0.001, k2: 0.005, k3: 0.01 },
};

export const eyam: Workload = { name: 'eyam', model: 'eyam', values: { beta: 0.02, gamma: 3.2 } };

/** At the fourth point of Empacher (2024), Table 6.1. */
export const seal: Workload = {
  name: 'seal',
  model: 'grey-seal',
  pompData: 'grey-seals/pup-production.csv',
  values: {
    phi_max: 0.48,
    phi_a: 0.95,
    alpha: 0.9,
    rho: 5.95,
    tau: 112,
    omega: 1.7,
    'chi[north_sea]': 15_500,
    'chi[inner_hebrides]': 3110,
    'chi[outer_hebrides]': 11_700,
    'chi[orkney]': 17_800,
  },
};

export const needsOf = ({ data }: Workload): Need[] => (data ? [needsData(data)] : []);

export const requestOf = ({ model, data, dynamics, columns }: Workload): ProblemRequest => ({
  table: { columns },
  model,
  data: data && dataFile(data),
  dynamics,
});

/** The workload on the command line. */
export function argumentsOf({ model, data, dynamics }: Workload): string[] {
  return [model, ...(data ? [dataFile(data)] : []), ...(dynamics ? ['--dynamics', dynamics] : [])];
}

export function setFlag(values: Values): string[] {
  const pairs = Object.entries(values).map(([name, value]) => `${name}=${value}`);
  return ['--set', pairs.join(',')];
}
