import { API_VERSION, type ExamplePlugin } from '@motes/core';

const MODEL = `# Influenza in an English boarding school, 1978 (BMJ 1978;1:587).
# The counts are those of Fuchs (2013), and the priors those of Kristensen (2025).
time day from 1
dynamics jump

const N = 763
param beta  ~ HalfNormal(sd = 0.63)
param gamma ~ HalfNormal(sd = 0.41)
param overdispersion ~ HalfNormal(sd = 1)
let R0 = beta / gamma

state S = N - 1
state I = 1

reaction infection: S -> I  @ beta * S * I / N
reaction recovery:  I ->    @ gamma * I

observe in_bed ~ NegBinomial(mean = I, size = 1 / overdispersion^2)
`;

const IN_BED = [1, 3, 6, 25, 73, 221, 294, 257, 236, 189, 125, 67, 26, 10, 3];

export const boardingSchool: ExamplePlugin = {
  kind: 'example',
  id: 'boarding-school',
  apiVersion: API_VERSION,
  package: '@motes/model-sir',
  summary: 'The exact jump-process SIR model, fitted to an outbreak of influenza in 1978',
  exactness: 'exact',
  citation:
    'Counts: Fuchs (2013), Inference for Diffusion Processes, as printed by Golightly, Bradley, Lowe and Gillespie (2019)',
  model: MODEL,
  data: `day,in_bed\n${IN_BED.map((count, k) => `${k + 1},${count}\n`).join('')}`,
};
