import type { Data, Rng } from '@motes/core';
import { drawPoisson } from '@motes/math';

const [POPULATION, FIRST_INFECTED, DAYS] = [50, 3, 15];
const [MEANLOG_BETA, MEANLOG_GAMMA, SDLOG] = [-0.5, -1.5, 0.4];

/** The model that is fitted. `priorShift` moves its priors, in sds, off those that the truth is drawn from. */
export function outbreakModel(priorShift: number): string {
  return `
time day from 0
param beta ~ LogNormal(meanlog = ${MEANLOG_BETA + priorShift * SDLOG}, sdlog = ${SDLOG})
param gamma ~ LogNormal(meanlog = ${MEANLOG_GAMMA - priorShift * SDLOG}, sdlog = ${SDLOG})
state S = ${POPULATION - FIRST_INFECTED}
state I = ${FIRST_INFECTED}
reaction infection: S -> I @ beta * S * I / ${POPULATION}
reaction recovery: I -> @ gamma * I
observe seen ~ Poisson(mean = I)`;
}

/** Draws parameters and data without the compiler, so that a fault of its own cannot cancel out. */
export function drawOutbreak(rng: Rng): { truth: [beta: number, gamma: number]; data: Data } {
  const beta = Math.exp(MEANLOG_BETA + SDLOG * rng.normal());
  const gamma = Math.exp(MEANLOG_GAMMA + SDLOG * rng.normal());
  let [susceptible, infected] = [POPULATION - FIRST_INFECTED, FIRST_INFECTED];
  const day = Array.from({ length: DAYS }, (_, k) => k + 1);
  const seen = day.map(() => {
    for (let left = 1; infected > 0; ) {
      const infection = (beta * susceptible * infected) / POPULATION;
      const total = infection + gamma * infected;
      left += Math.log(rng.uniform()) / total;
      if (left < 0) break;
      if (rng.uniform() * total < infection) [susceptible, infected] = [susceptible - 1, infected + 1];
      else infected--;
    }
    return drawPoisson(rng, infected);
  });
  return { truth: [beta, gamma], data: { day, seen } };
}
