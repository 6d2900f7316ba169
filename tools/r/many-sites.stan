// The example many-sites, with one vectorised statement for each survey.
data {
  int rows;
  int sites;
  vector[rows] effort;
  int seen[rows, sites];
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
  for (row in 1:rows) seen[row] ~ poisson_log(mu + beta * effort[row] + effect);
}
