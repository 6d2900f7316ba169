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

# The data are the pup counts from 1984. Those of 1984 set the start, and are not scored.
seal <- function(data, params) {
  counts <- setNames(data[c("north_sea", "inner_hebrides", "outer_hebrides", "orkney")], paste0("y", 1:4))
  surveys <- cbind(year = data$year, counts, bound = ifelse(data$year == 2008, 59167.84, NA))[-1, ]
  names(params)[startsWith(names(params), "chi")] <- paste0("chi", 1:4)
  growth <- "const double G = alpha * phi_max * R_pow_di(phi_a, 5) / (2 * (1 - phi_a)) - 1, *chi = &chi1;"
  pomp(
    surveys, times = "year", t0 = 1984, params = params,
    globals = sprintf("static const double first[4] = {%s};", paste(counts[1, ], collapse = ", ")),
    rinit = Csnippet(paste(growth, "
      double *x = &x1;
      for (int r = 0; r < 4; r++, x += 7) {
        double guess = fmax(rnorm(first[r], first[r] / sqrt(tau)), 1);
        x[0] = nearbyint(runif(guess / 1.3, guess * 1.3));
        x[1] = rbinom(x[0], phi_max / 2 / (1 + G * pow(first[r] / chi[r], rho)));
        for (int k = 2; k < 6; k++) x[k] = rbinom(x[k - 1], phi_a);
        x[6] = x[0] + rnbinom(x[0], alpha);
      }")),
    rprocess = discrete_time(delta.t = 1, Csnippet(paste(growth, "
      double *x = &x1;
      for (int r = 0; r < 4; r++, x += 7) {
        x[6] = rbinom(x[5] + x[6], phi_a);
        for (int k = 5; k > 1; k--) x[k] = rbinom(x[k - 1], phi_a);
        x[1] = rbinom(x[0], phi_max / 2 / (1 + G * pow(x[0] / chi[r], rho)));
        x[0] = rbinom(x[6], alpha);
      }"))),
    dmeasure = Csnippet("
      const double *x = &x1, *y = &y1, cv = 1 / sqrt(tau);
      lik = 0;
      for (int r = 0; r < 4; r++) if (!ISNAN(y[r])) lik += dnorm(y[r], x[7 * r], cv * x[7 * r], 1);
      if (!ISNAN(bound)) {
        double females = 0;
        for (int k = 0; k < 28; k++) if (k % 7) females += x[k];
        lik += dgamma(omega * females - bound, 12.96, 2719.38, 1);
      }
      if (!give_log) lik = exp(lik);"),
    statenames = paste0("x", 1:28), paramnames = names(params)
  )
}

load_workload <- function(name, file, params) {
  set.seed(1)
  model <<- match.fun(name)(read.csv(file), unlist(params))
  TRUE
}
