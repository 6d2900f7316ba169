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
