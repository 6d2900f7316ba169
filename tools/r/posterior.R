# What the posterior package makes of a run's chain files, under the names of summary.json.
summarise_chains <- function(files, names) {
  chains <- lapply(files, read.csv, comment.char = "#")
  draws <- posterior::as_draws_array(posterior::as_draws_list(lapply(chains, as.list)))
  sapply(unlist(names), simplify = FALSE, function(name) {
    x <- posterior::extract_variable_matrix(draws, name)
    q <- unname(posterior::quantile2(x, c(0.025, 0.5, 0.975)))
    list(
      mean = mean(x), sd = sd(x), q025 = q[1], median = q[2], q975 = q[3], rhat = posterior::rhat(x),
      essBulk = posterior::ess_bulk(x), essTail = posterior::ess_tail(x), mcse = posterior::mcse_mean(x)
    )
  })
}
