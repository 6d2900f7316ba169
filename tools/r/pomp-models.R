# The workloads as pomp models with C snippets. Each function takes the data and the parameters.
suppressPackageStartupMessages(library(pomp))

# The density of the parameters' logarithms, since pmcmc walks on that scale here.
log_scale_prior <- function(meanlog) {
  terms <- sprintf("dnorm(log(%s), %g, 1, 1)", names(meanlog), meanlog)
  Csnippet(sprintf("lik = %s; if (!give_log) lik = exp(lik);", paste(terms, collapse = " + ")))
}

flu <- function(data, params) {
  pomp(
    data[c("day", "in_bed")], times = "day", t0 = 0, params = params,
    rinit = Csnippet("S = 762; I = 1;"),
    rprocess = euler(delta.t = 0.1, Csnippet("
      double rate[2] = {beta * I / 763, gamma}, leaving[2];
      reulermultinom(1, S, &rate[0], dt, &leaving[0]);
      reulermultinom(1, I, &rate[1], dt, &leaving[1]);
      S -= leaving[0];
      I += leaving[0] - leaving[1];")),
    dmeasure = Csnippet("lik = dnbinom_mu(in_bed, phi, I, give_log);"),
    dprior = log_scale_prior(c(beta = 0, gamma = -1, phi = 3)),
    statenames = c("S", "I"), paramnames = names(params)
  )
}

lotka_volterra <- function(data, params, rprocess) {
  pomp(
    data, times = "time", t0 = 0, params = params, rprocess = rprocess,
    rinit = Csnippet("X = 50; Y = 100;"),
    dmeasure = Csnippet("
      lik = dnorm(prey, X, 10, 1) + dnorm(predator, Y, 10, 1);
      if (!give_log) lik = exp(lik);"),
    dprior = log_scale_prior(c(a = 0, b = -5, c = 0)),
    statenames = c("X", "Y"), paramnames = names(params)
  )
}

langevin <- function(data, params) {
  lotka_volterra(data, params, euler(delta.t = 0.1, Csnippet("
    double born = a * X * dt, eaten = b * X * Y * dt, dead = c * Y * dt;
    born += sqrt(born) * norm_rand();
    eaten += sqrt(eaten) * norm_rand();
    dead += sqrt(dead) * norm_rand();
    X += born - eaten;
    Y += eaten - dead;
    if (X < 0) X = 0;
    if (Y < 0) Y = 0;")))
}

jump <- function(data, params) {
  lotka_volterra(data, params, gillespie_hl(
    birth = list("rate = a * X;", c(X = 1, Y = 0)),
    predation = list("rate = b * X * Y;", c(X = -1, Y = 1)),
    death = list("rate = c * Y;", c(X = 0, Y = -1))
  ))
}

volatility <- function(data, params) {
  # A C snippet keeps the name t for itself.
  returns <- data.frame(day = data$t, y = data$log_return_pct)
  pomp(
    returns, times = "day", t0 = 0, params = params,
    rinit = Csnippet("x = mu + sigma / sqrt(1 - rho * rho) * norm_rand();"),
    rprocess = discrete_time(delta.t = 1, Csnippet("x = mu + rho * (x - mu) + sigma * norm_rand();")),
    dmeasure = Csnippet("lik = dnorm(y, 0, exp(x / 2), give_log);"),
    statenames = "x", paramnames = names(params)
  )
}

load_workload <- function(name, file, params) {
  set.seed(1)
  model <<- match.fun(name)(read.csv(file), unlist(params))
  TRUE
}
