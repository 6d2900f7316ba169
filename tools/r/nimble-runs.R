suppressPackageStartupMessages(library(nimble))
nimbleOptions(verbose = FALSE, MCMCprogressBar = FALSE)

# The unconstrained 2PL in IRT form, under NIMBLE's default samplers. Normals are written with their variance.
irt_code <- nimbleCode({
  for (j in 1:N) {
    for (i in 1:I) y[j, i] ~ dbern(expit(lambda[i] * (eta[j] - beta[i])))
  }
  for (i in 1:I) {
    log(lambda[i]) ~ dnorm(0.5, var = 0.5)
    beta[i] ~ dnorm(0, var = 3)
  }
  if (semiparametric) {
    z[1:N] ~ dCRP(alpha, size = N)
    alpha ~ dgamma(2, rate = 4)
    for (j in 1:N) eta[j] ~ dnorm(mu[z[j]], var = s2[z[j]])
    for (k in 1:50) {
      mu[k] ~ dnorm(0, var = 3)
      s2[k] ~ dinvgamma(2.01, scale = 1.01)
    }
  } else {
    for (j in 1:N) eta[j] ~ dnorm(mu, var = s2)
    mu ~ dnorm(0, var = 3)
    s2 ~ dinvgamma(2.01, scale = 1.01)
  }
})

cpu_seconds <- function() sum(proc.time()[c("user.self", "sys.self")])

# One chain. Only the iterations that are kept are timed: neither building, nor compiling, nor burn-in.
sample_irt <- function(responses, semiparametric, burn_in, iterations, seed) {
  set.seed(seed)
  y <- jsonlite::fromJSON(responses)
  y <- do.call(cbind, y)
  scores <- as.vector(scale(rowSums(y)))
  inits <- list(eta = scores, log_lambda = rep(0, ncol(y)), beta = -qlogis(colMeans(y)), mu = 0, s2 = 1)
  if (semiparametric) {
    groups <- kmeans(scores, 4)
    inits[c("z", "alpha", "mu", "s2")] <- list(groups$cluster, 0.5, c(groups$centers, rep(0, 46)), rep(1, 50))
  }
  constants <- list(N = nrow(y), I = ncol(y))
  model <- nimbleModel(irt_code, constants, data = list(y = unname(y)), inits = inits, calculate = FALSE, check = FALSE)
  chain <- buildMCMC(configureMCMC(model, monitors = c("lambda", "beta"), print = FALSE))
  compiled <- compileNimble(model, chain)$chain
  compiled$run(burn_in)
  began <- cpu_seconds()
  compiled$run(iterations, reset = FALSE, resetMV = TRUE)
  seconds <- cpu_seconds() - began
  draws <- as.matrix(compiled$mvSamples)
  lambda <- draws[, sprintf("lambda[%d]", seq_len(ncol(y)))]
  beta <- draws[, sprintf("beta[%d]", seq_len(ncol(y)))]
  unit <- exp(-rowMeans(log(lambda)))
  rescaled <- cbind(lambda * unit, (beta - rowMeans(beta)) / unit)
  colnames(rescaled) <- sprintf("%s[%s]", rep(c("discrimination", "difficulty"), each = ncol(y)), colnames(y))
  parameters <- sapply(colnames(rescaled), simplify = FALSE, function(name) {
    x <- rescaled[, name]
    list(mean = mean(x), mcse = posterior::mcse_mean(x), essBulk = posterior::ess_bulk(x))
  })
  list(parameters = parameters, cpuSeconds = seconds)
}
