compile_stan <- function(file) {
  # Debian's BH package has no headers of its own, and leaves them to the system.
  boost <- if (dir.exists(system.file("include", "boost", package = "BH"))) NULL else "/usr/include"
  program <<- rstan::stan_model(file, boost_lib = boost)
  TRUE
}

# Four chains with Stan's own defaults. The seconds are those that Stan counts for warm-up and sampling, and nothing of R's.
sample_stan <- function(data, draws, seed) {
  data <- jsonlite::fromJSON(data)
  fit <- suppressWarnings(
    rstan::sampling(program, data, chains = 4, cores = 1, warmup = 1000, iter = 1000 + draws, seed = seed, refresh = 0)
  )
  x <- as.array(fit)
  parameters <- sapply(setdiff(dimnames(x)[[3]], "lp__"), simplify = FALSE, function(name) {
    list(mean = mean(x[, , name]), mcse = posterior::mcse_mean(x[, , name]), essBulk = posterior::ess_bulk(x[, , name]))
  })
  list(parameters = parameters, cpuSeconds = sum(rstan::get_elapsed_time(fit)))
}
