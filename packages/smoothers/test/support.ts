export const logNormal = (x, mean, sd) => -0.5 * ((x - mean) / sd) ** 2 - Math.log(sd * Math.sqrt(2 * Math.PI));

export function binomial(k, n, p) {
  if (k < 0 || k > n) return 0;
  let ways = 1;
  for (let j = 0; j < k; j++) ways *= (n - j) / (j + 1);
  return ways * p ** k * (1 - p) ** (n - k);
}

/** Empacher's 2-state seal model, from a fixed start. */
export const SEALS = `param alpha ~ Uniform(min = 0.6, max = 1)
  let G = 0.5 * alpha * 0.48 / 0.1 - 1
  state P = 10
  state A = 13
  draw recruits ~ Binomial(n = P, p = 0.24 / (1 + G * (P / 25)^6))
  draw survivors ~ Binomial(n = A, p = 0.9)
  next A = recruits + survivors
  next P ~ Binomial(n = recruits + survivors, p = alpha)
  observe y ~ Normal(mean = P, sd = P / 10)`;

export const SEAL_COUNTS = [11, 13, 12, 16, 18];

export const series = (y, first = 1) => ({ time: y.map((_, k) => k + first), y });

/**
 * Forward and backward sums over a finite chain. `moves(state)` lists [next state, probability], and states are
 * arrays. Gives the likelihood, and the smoothed mean of each state at each row.
 */
export function enumerate(start, moves, weight, rows) {
  const known = new Map();
  const movesOf = (key) =>
    known.get(key) ??
    known
      .set(
        key,
        moves(JSON.parse(key))
          .filter(([, p]) => p > 1e-13)
          .map(([to, p]) => [JSON.stringify(to), p]),
      )
      .get(key);
  const weights = Array.from({ length: rows }, () => new Map());
  const weightOf = (key, row) =>
    weights[row].get(key) ?? weights[row].set(key, weight(JSON.parse(key), row) || 0).get(key);
  const forward = [new Map(start.map(([state, p]) => [JSON.stringify(state), p]))];
  for (let row = 0; row < rows; row++) {
    const next = new Map();
    for (const [from, p] of forward[row])
      for (const [to, q] of movesOf(from)) next.set(to, (next.get(to) ?? 0) + p * q * weightOf(to, row));
    const top = Math.max(...next.values());
    forward.push(new Map([...next].filter(([, p]) => p > 1e-11 * top)));
  }
  const likelihood = [...forward[rows].values()].reduce((a, b) => a + b, 0);
  let later = new Map([...forward[rows].keys()].map((key) => [key, 1]));
  const means = [];
  for (let row = rows - 1; row >= 0; row--) {
    const shares = [...forward[row + 1]].map(([key, p]) => [JSON.parse(key), (p * later.get(key)) / likelihood]);
    means[row] = start[0][0].map((_, k) => shares.reduce((sum, [state, p]) => sum + p * state[k], 0));
    const onward = (from) =>
      movesOf(from).reduce((sum, [to, q]) => sum + (later.has(to) ? q * weightOf(to, row) * later.get(to) : 0), 0);
    later = new Map([...forward[row].keys()].map((from) => [from, onward(from)]));
  }
  return { likelihood, means };
}

export const upTo = (n) => Array.from({ length: n + 1 }, (_, k) => k);

export function exactSeals(alpha, counts = SEAL_COUNTS) {
  const moves = ([pups, adults]) => {
    const recruit = 0.24 / (1 + (2.4 * alpha - 1) * (pups / 25) ** 6);
    return upTo(pups + adults).flatMap((all) => {
      const p = upTo(pups).reduce((sum, k) => sum + binomial(k, pups, recruit) * binomial(all - k, adults, 0.9), 0);
      return p > 1e-13 ? upTo(all).map((born) => [[born, all], p * binomial(born, all, alpha)]) : [];
    });
  };
  return enumerate(
    [[[10, 13], 1]],
    moves,
    ([pups], row) => Math.exp(logNormal(counts[row], pups, pups / 10)),
    counts.length,
  );
}

/** The chain-binomial SIR, with states [S, I, infections]. */
export const sirMoves =
  (size, beta, gamma) =>
  ([s, i]) =>
    upTo(s).flatMap((caught) =>
      upTo(i).map((cured) => [
        [s - caught, i + caught - cured, caught],
        binomial(caught, s, -Math.expm1((-beta * i) / size)) * binomial(cured, i, -Math.expm1(-gamma)),
      ]),
    );

/**
 * Conditions jointly normal quantities on noisy observations of some, one at a time. Each quantity is
 * [mean, ...loadings on independent normals], and each observation [quantity, value, noise sd].
 */
export function conditioned(quantities, observations) {
  const mean = quantities.map(([centre]) => centre);
  let covariance = quantities.map((a) =>
    quantities.map((b) => a.reduce((sum, x, k) => (k > 0 ? sum + x * (b[k] ?? 0) : 0), 0)),
  );
  let logLikelihood = 0;
  for (const [k, y, sd] of observations) {
    const [cross, spread, residual] = [covariance[k], covariance[k][k] + sd ** 2, y - mean[k]];
    logLikelihood += logNormal(residual, 0, Math.sqrt(spread));
    for (const i of mean.keys()) mean[i] += (cross[i] * residual) / spread;
    covariance = covariance.map((row, i) => row.map((entry, j) => entry - (cross[i] * cross[j]) / spread));
  }
  return { mean, sd: covariance.map((row, i) => Math.sqrt(Math.max(0, row[i]))), logLikelihood };
}

/** Σ factor · quantity, for pairs [factor, quantity]. */
export const combination = (...pairs) =>
  upTo(Math.max(...pairs.map(([, { length }]) => length)) - 1).map((k) =>
    pairs.reduce((sum, [factor, quantity]) => sum + factor * (quantity[k] ?? 0), 0),
  );

/** Returns a function that gives a new standard normal quantity each time. */
export function normals() {
  let count = 0;
  return () => upTo(++count).map((k) => Number(k === count));
}
