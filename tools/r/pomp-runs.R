# Timed runs of the model that load_workload() made.

filter_passes <- function(particles, passes) {
  runs <- replicate(passes, {
    began <- Sys.time()
    filtered <- pfilter(model, Np = particles)
    c(1000 * as.numeric(Sys.time() - began, units = "secs"), logLik(filtered))
  })
  list(milliseconds = I(runs[1, ]), logLikelihoods = I(runs[2, ]))
}

# Carries the chain on from where it last stopped. The walk is on the log scale, where these posteriors are near normal.
walk <- function(covariance, particles, iterations) {
  root <- t(chol(covariance))
  propose <- function(theta, ...) theta * exp(drop(root %*% rnorm(length(theta))))
  used <- system.time(chain <- pmcmc(model, Nmcmc = iterations, Np = particles, proposal = propose))
  coef(model) <<- coef(chain)
  list(draws = as.matrix(traces(chain))[-1, names(coef(model))], seconds = used[["user.self"]] + used[["sys.self"]])
}

# The pilot, which is not counted. Each stage proposes from the covariance of the last, at the usual optimal scale.
tune_pmcmc <- function(particles, iterations) {
  size <- length(coef(model))
  covariance <- diag(0.02^2, size)
  for (stage in 1:4) {
    pilot <- walk(covariance, particles, if (stage < 4) iterations %/% 3 else iterations)
    covariance <- 2.38^2 / size * cov(log(pilot$draws)) + diag(1e-8, size)
  }
  tuned <<- list(covariance = covariance, particles = particles, pace = iterations / pilot$seconds)
  chains <<- list()
  TRUE
}

add_chain <- function(seconds) {
  chains[[length(chains) + 1]] <<- walk(tuned$covariance, tuned$particles, ceiling(tuned$pace * seconds))
  TRUE
}

summarise_pmcmc <- function() {
  parameters <- sapply(names(coef(model)), simplify = FALSE, function(name) {
    x <- sapply(chains, function(chain) chain$draws[, name])
    list(mean = mean(x), mcse = posterior::mcse_mean(x), essBulk = posterior::ess_bulk(x))
  })
  list(parameters = parameters, cpuSeconds = sum(sapply(chains, `[[`, "seconds")))
}
