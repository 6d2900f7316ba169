import { normalCdf } from '@motes/math';
import { describe, expect, it } from 'vitest';
import {
  binomialLaw,
  expectLaw,
  expectMean,
  expectMoments,
  expectShare,
  free,
  poissonLaw,
  refusal,
  simulate,
} from './support.js';

const size = 100_001;

describe('binomial', () => {
  it('shares the leavers out among competing reactions, whatever the form of their hazards', async () => {
    const { last } = await simulate(
      `dynamics binomial step 0.5
      state A = 300
      state B[1..3] = 0
      state C = 0
      reaction A -> B[1] @ 0.2 * A
      reaction A -> B[2] @ A * (1 + 0 * C)
      reaction A -> B[3] @ max(0.8 * A, 0)
      reaction -> C @ 7`,
      { size },
    );
    expectLaw(last.A, binomialLaw(300, Math.exp(-2)));
    for (const [k, share] of [0.1, 0.5, 0.4].entries())
      expectLaw(last[`B[${k + 1}]`], binomialLaw(300, -share * Math.expm1(-2)));
    expectLaw(last.C, poissonLaw(7));
    expect(last.A.every((a, k) => a + last['B[1]'][k] + last['B[2]'][k] + last['B[3]'][k] === 300)).toBe(true);
  });

  it('reads the states at the start of a step', async () => {
    const text = 'dynamics binomial step 1\nstate S = 50\nstate I = 4\nstate R = 0';
    const { last } = await simulate(`${text}\nreaction S + I -> 2 I @ 0.1 * S * I\nreaction I -> R @ I`, { size });
    expectLaw(last.S, binomialLaw(50, Math.exp(-0.4)));
    expectLaw(last.R, binomialLaw(4, -Math.expm1(-1)));
  });

  it('empties a compartment at an infinite rate, and leaves it empty', async () => {
    const text = `dynamics binomial step 0.5\n${free('k')}\nstate A = 9\nstate B = 0\nreaction A -> B @ k * A\nreaction A -> @ 2`;
    const { last } = await simulate(text, { theta: [Infinity], size: 3 });
    expect([...last.A, ...last.B]).toEqual([0, 0, 0, 9, 9, 9]);
  });

  it('reads a rate that has strayed under "free" at the edge of its domain', async () => {
    const { last } = await simulate(
      `dynamics binomial step 1
      boundary free
      state rate = -0.4
      domain rate in [0, inf]
      d rate = 0 * dt
      state A = 40
      reaction A -> @ rate * A
      reaction A -> @ 0.5 * A`,
      { size },
    );
    expectLaw(last.A, binomialLaw(40, Math.exp(-0.5)));
  });

  it('refuses a reaction that uses up two, and a fractional count', async () => {
    const text = 'dynamics binomial step 1\nreaction pair: 2 A -> @ A\nstate A = 4';
    expect((await refusal(() => simulate(text))).message).toMatch(/pair/);
    expect((await refusal(() => simulate(`${text.replace('2 A', 'A')}.5`))).message).toMatch(/4.5.*whole/);
  });
});

describe('leap and langevin', () => {
  it.each(['leap', 'langevin'])('%s has the moments of its scheme for immigration and death', async (dynamics) => {
    const text = `dynamics ${dynamics} step 0.25\nstate X = 400\nreaction -> 2 X @ 30\nreaction X -> @ 0.8 * X`;
    let [mean, variance] = [400, 0];
    for (let step = 0; step < 4; step++) [mean, variance] = [0.8 * mean + 15, 0.64 * variance + 0.2 * mean + 30];
    expectMoments((await simulate(text, { size })).last.X, mean, variance);
  });

  it('keeps the conservation laws of an enzyme under "free", through negative states', async () => {
    const { rows } = await simulate(
      `dynamics langevin step 0.1
      boundary free
      state E = 5
      state S = 5
      state C = 0
      state P = 0
      reaction E + S -> C @ 0.1 * E * S
      reaction C -> E + S @ 0.5 * C
      reaction C -> E + P @ C`,
      { times: [1, 10], size: 1000 },
    );
    for (const { E, S, C, P } of rows) {
      expect(C.some((c) => c < 0)).toBe(true);
      expect(C.every((c, k) => Math.abs(E[k] + c - 5) + Math.abs(S[k] + c + P[k] - 5) < 1e-11)).toBe(true);
    }
  });
});

describe('euler', () => {
  it('shares a Brownian motion by name', async () => {
    const text = 'dynamics euler step 0.3\nstate x = 0\nstate y = 1\nd x = 2 * dW1\nd y = dt - dW1 + 3 * dW2';
    const { x, y } = (await simulate(text, { times: [2], size })).last;
    expectMoments(x, 0, 8);
    expectMoments(y, 3, 20);
    expectMean(
      x.map((value, k) => value * (y[k] - 3)),
      -4,
    );
  });

  it('cuts uneven gaps into equal steps, with t at the start of each', async () => {
    const { rows } = await simulate('dynamics euler step 0.1\nstate x = 1\nstate y = 0\nd x = x * dt\nd y = t * dt', {
      times: [0, 0.1 + 0.2, 0.55, 0.56],
    });
    const growth = [1, 1.1 ** 3, 1.1 ** 3 * (1 + 0.25 / 3) ** 3, 1.1 ** 3 * (1 + 0.25 / 3) ** 3 * 1.01];
    for (const [row, x] of growth.entries()) expect(rows[row].x[0]).toBeCloseTo(x, 12);
    expect(rows[2].y[0]).toBeCloseTo(0.03 + 0.25 * (0.3 + 0.25 / 3), 12);
  });

  it('applies each boundary rule', async () => {
    const text = 'dynamics euler step 1\nstate x = 0.5\ndomain x in [0, 2]\nd x = dW\nboundary';
    const [clamp, reject, loose] = await Promise.all(
      ['clamp', 'reject', 'free'].map((rule) => simulate(`${text} ${rule}`, { size })),
    );
    expectShare(clamp.last.x, (x) => x === 0, normalCdf(-0.5));
    expectShare(clamp.last.x, (x) => x === 2, normalCdf(-1.5));
    expectShare(reject.logWeights, (weight) => weight === 0, normalCdf(1.5) - normalCdf(-0.5));
    expect(reject.tally.outside).toBe(reject.logWeights.filter((weight) => weight < 0).length);
    expectMoments(loose.last.x, 0.5, 1);
  });

  it('counts an overflow once and gives it weight zero', async () => {
    const text = 'dynamics euler step 0.1\nstate x = 10\nd x = x^3 * dt + dW';
    const { tally, logWeights } = await simulate(text, { times: [5, 6], size: 3 });
    expect([tally.exploded, ...logWeights]).toEqual([3, -Infinity, -Infinity, -Infinity]);
  });
});

describe('ode', () => {
  it('solves each particle to the closed form', async () => {
    const { rows } = await simulate(
      `dynamics ode
      state X ~ Uniform(min = 1, max = 5)
      state start = X
      state y = 0
      reaction X -> 2 X @ X
      reaction 2 X -> X @ X^2 / 100
      d y = cos(t) * dt`,
      { times: [0.5, 6], size: 301 },
    );
    const { X, start, y } = rows[1];
    for (const [k, x] of X.entries()) expect(x / (100 / (1 + (100 / start[k] - 1) * Math.exp(-6)))).toBeCloseTo(1, 7);
    expect(y[300]).toBeCloseTo(Math.sin(6), 7);
  });

  it('counts a blow-up, and reports a NaN', async () => {
    expect((await simulate('state x = 2\nd x = x^2 * dt')).tally.exploded).toBe(1);
    const error = await refusal(() => simulate('state x = 0\nd x = sqrt(0.5 - t) * dt'));
    expect(error.message).toMatch(/NaN[\s\S]*time: 0.5/);
  });

  it.each([1, 1e5, 1e9])('holds a state of size %d at its bound, wherever the rows fall', async (scale) => {
    // The state falls to its bound before t = 301, and leaves it again from then on.
    const text = (sign, domain) =>
      `time t from 300\nstate x = ${sign * 0.1 * scale}\ndomain x in ${domain}\nd x = ${sign * scale} * (t - 301) * dt`;
    for (const times of [[302], [300.5, 301, 302]]) {
      expect((await simulate(text(1, '[0, inf]'), { times })).last.x[0] / scale).toBeCloseTo(0.5, 6);
      expect((await simulate(text(-1, '[-inf, 0]'), { times })).last.x[0] / scale).toBeCloseTo(-0.5, 6);
    }
  });

  it('rejects a solution that leaves its domain between rows, but not one that decays to its edge', async () => {
    const text = 'boundary reject\nstate x = 0.1\ndomain x in [0, inf]\nd x =';
    expect((await simulate(`${text} (t - 1) * dt`, { times: [2] })).tally).toMatchObject({ outside: 1, exploded: 0 });
    expect((await simulate(`${text} -50 * x * dt`, { times: [20] })).logWeights[0]).toBe(0);
  });
});

describe('discrete time', () => {
  it('updates all states at once, one step per unit', async () => {
    const text = 'state a = 0\nstate b = 1\nstate c = 0\nnext a = b\nnext b = a + b\nnext c = t';
    const { rows } = await simulate(text, { times: [0, 3, 10] });
    expect(rows.map(({ a, c }) => [a[0], c[0]])).toEqual([
      [0, 0],
      [2, 2],
      [55, 9],
    ]);
  });

  it('makes a named draw once a step, and chains draws', async () => {
    const { last } = await simulate(
      `state A = 80
      state gone = 0
      state young = 0
      draw alive ~ Binomial(n = A, p = 0.8)
      draw born ~ Binomial(n = alive, p = 0.25)
      next A = alive
      next gone = gone + A - alive
      next young = born`,
      { times: [3], size },
    );
    expectLaw(last.A, binomialLaw(80, 0.512));
    expectLaw(last.young, binomialLaw(80, 0.128));
    expect(last.A.every((a, k) => a + last.gone[k] === 80)).toBe(true);
  });
});

describe('large models', () => {
  it('runs an SEIR of 16 groups with a contact matrix', async () => {
    const contact = (a, b) => 1 / (1 + Math.abs(a - 2 * b));
    const groups = Array.from({ length: 16 }, (_, k) => k + 1);
    const text = (dynamics) => `dynamics ${dynamics}
      index age = 1..16
      const C[a in age, b in age] = 1 / (1 + abs(a - 2 * b))
      state S[age] = 1000
      state E[age] = 0
      state I[a in age] = a
      state R[age] = 0
      reaction infection[a in age]: S[a] -> E[a] @ 0.5 * S[a] * sum(b in age, C[a, b] * I[b]) / 1000
      reaction onset[a in age]: E[a] -> I[a] @ 0.3 * E[a]
      reaction recovery[a in age]: I[a] -> R[a] @ 0.2 * I[a]
      observe cases ~ Poisson(mean = count(onset))`;
    const { rows } = await simulate(text('binomial step 1'), { times: [1, 20], size: 5000 });
    const exact = await simulate(text('jump'), { times: [3], size: 50 });
    for (const a of groups) {
      const force = groups.reduce((sum, b) => sum + (0.5 * contact(a, b) * b) / 1000, 0);
      expectLaw(rows[0][`E[${a}]`], binomialLaw(1000, -Math.expm1(-force)));
      for (const row of [rows[1], exact.last])
        expect([...'SEIR'].reduce((sum, name) => sum + row[`${name}[${a}]`][49], 0)).toBe(1000 + a);
    }
  });

  it('runs a seal model of 28 states', async () => {
    const { rows } = await simulate(
      `index region = 1..4
      state pups[r in region] = 1000 * r
      state aged[r in region, a in 1..6] = 500 * r + a
      draw recruits[r in region] ~ Binomial(n = pups[r], p = 0.5 * 0.6 / (1 + (pups[r] / 3000)^5.5))
      draw kept[r in region, a in 1..6] ~ Binomial(n = aged[r, a], p = 0.95)
      next aged[r in region, a in 1..6] = if(a == 1, recruits[r], kept[r, a - 1]) + if(a == 6, kept[r, 6], 0)
      next pups[r in region] ~ Binomial(n = kept[r, 5] + kept[r, 6], p = 0.9)`,
      { times: [1, 26], size: 5000 },
    );
    expect(Object.keys(rows[0])).toHaveLength(28);
    for (const r of [1, 2, 3, 4]) {
      expectLaw(rows[0][`pups[${r}]`], binomialLaw(1000 * r + 11, 0.95 * 0.9));
      expectLaw(Object.values(rows[0])[4 + 6 * (r - 1)], binomialLaw(1000 * r, 0.3 / (1 + (r / 3) ** 5.5)));
    }
  });
});
