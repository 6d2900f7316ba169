import type { ExamplePlugin } from '@motes/core';
import type { Family } from '../regression/likelihood.js';
import { simulateSpatial } from '../simulate.js';
import { common } from './model.js';

function example(id: string, family: Family, points: number, summary: string): ExamplePlugin {
  return {
    ...common,
    kind: 'example',
    id,
    summary,
    exactness: { approximate: 'it is fitted in parts' },
    model: `sglmm-${family}`,
    modelOptions: { covariates: 'x1,x2' },
    // Made when it is asked for, so that loading the registry stays quick.
    get data(): string {
      const { x, y, x1, x2, z } = simulateSpatial({ family, points, seed: id, sd: family === 'poisson' ? 1 : 2 });
      const lines = Array.from(z, (value, i) => `${[x, y, x1, x2].map((column) => column[i].toFixed(4))},${value}\n`);
      return `x,y,x1,x2,z\n${lines.join('')}`;
    },
  };
}

export const spatialExamples: readonly ExamplePlugin[] = [
  example(
    'spatial-counts',
    'poisson',
    3000,
    'Simulated counts at 3,000 sites over a nonstationary field; both slopes are 1',
  ),
  example(
    'spatial-binary',
    'bernoulli',
    5000,
    'Simulated presences at 5,000 sites over a nonstationary field; both slopes are 1',
  ),
];
