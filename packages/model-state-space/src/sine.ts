import type { ExamplePlugin } from '@motes/core';
import { example } from './example.js';

const sineModel = (priors: string, seen: string): string => `# A nonlinear autoregression, after Kristensen (2025).
time t from 0
${priors}

state x ~ Normal(mean = 0, sd = 1)
next x ~ Normal(mean = phi * x + sin(x), sd = sigma_x)
observe y ~ Normal(mean = ${seen}, sd = sigma_y)
`;

const DESIGN = { citation: 'Design: Kristensen (2025), MSc thesis', truth: 'phi = 0.7, sigma_x = 1, sigma_y = 1' };

export const nonlinearSine: ExamplePlugin = example({
  ...DESIGN,
  id: 'nonlinear-sine',
  summary: 'An autoregression with a sine term, seen through Gaussian noise',
  model: sineModel(
    `param phi ~ Uniform(min = -1, max = 1)
param sigma_x ~ HalfNormal(sd = 1)
param sigma_y ~ HalfNormal(sd = 1)`,
    'x',
  ),
  values: `
    4.79 5.04 2.92 1.40 1.44 2.94 0.86 -0.64 3.51 1.84 0.51 1.11 5.11 2.31 -0.35 -1.31 -1.54 -2.98 -1.93 0.20 -1.71
    -0.63 -4.52 -2.46 -4.45 -2.78 -2.07 -0.34 -1.01 -1.01 3.77 3.37 1.21 0.32 3.06 1.47 1.21 2.02 4.22 1.29 0.61 1.60
    1.77 0.19 4.72 4.18 0.88 -0.10 5.08 2.38`,
});

export const nonlinearSineCosine: ExamplePlugin = example({
  ...DESIGN,
  id: 'nonlinear-sine-cosine',
  summary: 'An autoregression with a sine term, of which only the cosine is seen',
  model: sineModel(
    `param phi ~ Uniform(min = 0, max = 1)
param sigma_x ~ Exponential(rate = 1)
param sigma_y ~ Exponential(rate = 1)`,
    'cos(x)',
  ),
  values: `
    -1.76 0.18 1.28 1.46 1.13 0.50 1.35 2.21 0.65 -0.72 0.29 -1.21 -0.25 1.12 -0.79 -0.97 0.35 -2.20 -0.77 0.32 -2.39
    -1.64 -2.03 -1.61 -0.38 -0.11 0.01 0.27 2.48 1.78 2.17 0.89 0.66 0.77 -0.23 1.75 0.21 0.83 -0.55 0.89 -0.99 0.11
    -1.89 -1.01 -1.09 -1.50 -1.58 0.49 0.78 -0.08`,
});
