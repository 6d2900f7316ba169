// tools/models/ode-sir.motes. The solver has Stan's own tolerance of 1e-6, where Motes keeps to 1e-8.
functions {
  real[] sir(real t, real[] x, real[] rates, real[] reals, int[] integers) {
    real infection = rates[1] * x[1] * x[2] / 763;
    return {-infection, infection - rates[2] * x[2]};
  }
}
data {
  int days;
  real day[days];
  int in_bed[days];
}
transformed data {
  real reals[0];
  int integers[0];
}
parameters {
  real<lower=0> beta;
  real<lower=0> gamma;
  real<lower=0> phi;
}
model {
  real x[days, 2] = integrate_ode_rk45(sir, {762.0, 1.0}, 0.0, day, {beta, gamma}, reals, integers);
  beta ~ lognormal(0, 1);
  gamma ~ lognormal(-1, 1);
  phi ~ lognormal(3, 1);
  in_bed ~ neg_binomial_2(x[, 2], phi);
}
