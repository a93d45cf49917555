# The peer: 1,000 trials of each scenario on the full grid, by the R package BOIN if it is installed.
# Usage: Rscript peer.R SCENARIOS.csv
if (!requireNamespace("BOIN", quietly = TRUE)) quit(status = 3)
scenarios <- read.csv(commandArgs(trailingOnly = TRUE)[1])
for (rows in split(scenarios, scenarios$scenario)) {
  BOIN::get.oc.comb(
    target = 0.3, p.true = as.matrix(rows[, -(1:2)]), ncohort = 15, cohortsize = 3,
    n.earlystop = 9, ntrial = 1000
  )
}
