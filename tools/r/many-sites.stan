// The example many-sites, with one vectorised statement for each survey.
data {
  int surveys;
  int sites;
  vector[surveys] effort;
  int seen[surveys, sites];
}
parameters {
  real mu;
  real beta;
  real<lower=0> tau;
  vector[sites] z;
}
model {
  vector[sites] effect = tau * z;
  mu ~ normal(0, 5);
  beta ~ normal(0, 5);
  tau ~ std_normal();
  z ~ std_normal();
  for (k in 1:surveys) seen[k] ~ poisson_log(mu + beta * effort[k] + effect);
}
