# scoringRules's scores of one forecast in each form, under the names that the validation gives them.
score_forecasts <- function(cases) {
  levels <- c(0.01, 0.025, seq(0.05, 0.95, 0.05), 0.975, 0.99)
  lapply(cases, function(case) with(lapply(case, unlist), list(
    "log score of samples" = scoringRules::logs_sample(y, samples),
    "CRPS of samples" = scoringRules::crps_sample(y, samples),
    "weighted interval score" = 2 * mean(sapply(levels, function(p) scoringRules::qs_sample(y, samples, p))),
    "log score of a mixture" = scoringRules::logs_mixnorm(y, t(means), t(sds)),
    "CRPS of a mixture" = scoringRules::crps_mixnorm(y, t(means), t(sds)),
    "log score of a pmf" = scoringRules::logs_nbinom(count, size = size, mu = mu),
    "ranked probability score" = scoringRules::crps_pois(count, mu)
  )))
}
