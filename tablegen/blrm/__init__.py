"""The Bayesian logistic regression model that settles ties under BOIN-CB."""
