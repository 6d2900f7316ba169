# Fits a thin-plate smooth of x and y with mgcv::bam, and predicts the mean response at other sites.
bam_predictions <- function(training, sites, response, covariates, family, basis_size) {
  data <- read.csv(training)
  terms <- c(unlist(covariates), sprintf("s(x, y, k = %d)", basis_size))
  loadNamespace("mgcv")
  used <- system.time(
    fit <- mgcv::bam(reformulate(terms, response), family = family, data = data, discrete = TRUE)
  )
  list(
    means = as.vector(predict(fit, read.csv(sites), type = "response")),
    cpuSeconds = used[["user.self"]] + used[["sys.self"]]
  )
}

glm_predictions <- function(training, sites, response, covariates, family) {
  fit <- glm(reformulate(unlist(covariates), response), family = family, data = read.csv(training))
  as.vector(predict(fit, read.csv(sites), type = "response"))
}
