// The two-drug Bayesian logistic regression model of BOIN-CB.
// Each drug's (log alpha, log beta) has a mixture of bivariate normals as its prior.
functions {
  // prior holds a row for each component: weight, two means, two standard deviations, correlation.
  real mixture_log_density(real log_alpha, real log_beta, matrix prior) {
    vector[rows(prior)] parts;
    for (k in 1:rows(prior)) {
      real standard = (log_alpha - prior[k, 2]) / prior[k, 4];
      real rho = prior[k, 6];
      parts[k] = log(prior[k, 1]) + normal_lpdf(log_alpha | prior[k, 2], prior[k, 4])
                 + normal_lpdf(log_beta | prior[k, 3] + rho * prior[k, 5] * standard,
                                          prior[k, 5] * sqrt(1 - square(rho)));
    }
    return log_sum_exp(parts);
  }

  // A drug that is not given has log odds of -100.
  real alone(real log_alpha, real log_beta, real dose) {
    return dose > 0 ? log_alpha + exp(log_beta) * log(dose) : -100.0;
  }
}
data {
  int<lower=1> combinations;
  vector<lower=0>[combinations] dose_a;  // divided by the reference dose
  vector<lower=0>[combinations] dose_b;
  array[combinations] int<lower=0> patients;
  array[combinations] int<lower=0> dlts;
  int<lower=1> components_a;
  int<lower=1> components_b;
  matrix[components_a, 6] prior_a;
  matrix[components_b, 6] prior_b;
  real interaction_mean;
  real<lower=0> interaction_sd;
}
parameters {
  real log_alpha_a;
  real log_beta_a;
  real log_alpha_b;
  real log_beta_b;
  real eta;
}
transformed parameters {
  vector[combinations] log_odds;
  for (c in 1:combinations) {
    real a = alone(log_alpha_a, log_beta_a, dose_a[c]);
    real b = alone(log_alpha_b, log_beta_b, dose_b[c]);
    log_odds[c] = log_sum_exp(log_sum_exp(a, b), a + b) + eta * dose_a[c] * dose_b[c];
  }
}
model {
  target += mixture_log_density(log_alpha_a, log_beta_a, prior_a);
  target += mixture_log_density(log_alpha_b, log_beta_b, prior_b);
  eta ~ normal(interaction_mean, interaction_sd);
  dlts ~ binomial_logit(patients, log_odds);
}
generated quantities {
  vector[combinations] rate = inv_logit(log_odds);
}
