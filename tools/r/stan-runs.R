# Compiling takes a minute, so the result is kept in the user's cache, by the program's text and the versions that built it.
compile_stan <- function(file) {
  folder <- tools::R_user_dir("motes", "cache")
  kept <- file.path(folder, paste0(tools::md5sum(file), "-", packageVersion("rstan"), "-", getRversion(), ".rds"))
  loadNamespace("rstan")
  if (file.exists(kept)) {
    program <<- readRDS(kept)
    return(TRUE)
  }
  # Debian's BH package has no headers of its own, and leaves them to the system.
  boost <- if (dir.exists(system.file("include", "boost", package = "BH"))) NULL else "/usr/include"
  program <<- rstan::stan_model(file, boost_lib = boost)
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  unfinished <- tempfile(tmpdir = folder)
  saveRDS(program, unfinished)
  file.rename(unfinished, kept)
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
