import type { Row } from '../harness/row.js';
import { rowsIn } from '../harness/topics.js';
import { flu, jump, langevin, seal, volatility } from '../workloads.js';
import { autoRows } from './rows/auto.js';
import { compileTime } from './rows/compile-time.js';
import { filterPass } from './rows/filter-pass.js';
import { filterMemory, filterTime } from './rows/filter-scaling.js';
import { fitIterations, fitRows } from './rows/fit-scaling.js';
import { kdTree } from './rows/kd-tree.js';
import { publishedSpeedUps } from './rows/published-speed-ups.js';
import { startUp } from './rows/start-up.js';
import { wholeFit } from './rows/whole-fit.js';

const AGAINST_POMP = [
  { method: 'auto', seeds: 3, target: 100 },
  { method: 'pmmh', seeds: 1, target: 15 },
];

export const rows: readonly Row[] = [
  filterPass(flu, 4),
  filterPass(langevin, 8),
  filterPass(jump, 6),
  filterPass(volatility, 12),
  filterPass(seal, 3, { particles: 40_000, repeats: 30, greatestSe: 0.35 }),
  wholeFit(flu, 20, AGAINST_POMP),
  wholeFit(langevin, 100, AGAINST_POMP),
  ...publishedSpeedUps,
  ...autoRows,
  startUp,
  filterTime,
  filterMemory,
  kdTree,
  fitRows,
  fitIterations,
  compileTime('seir', 'index age = 1..16'),
  compileTime('seals', 'observe pups[r]'),
  ...(await rowsIn(new URL('topics/', import.meta.url))),
];
