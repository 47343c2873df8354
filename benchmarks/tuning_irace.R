# irace with its own defaults, for tuning_peers.py, which makes the runs: each is a line on
# standard output, and its cost comes back on standard input.
#
# Rscript tuning_irace.R FOLDER RUNS INSTANCES SEED

suppressMessages(library(irace))
given <- commandArgs(trailingOnly = TRUE)
answers <- file("stdin", open = "r")

say <- function(words, configuration) {
  values <- configuration[!is.na(configuration)[1, ]]
  cat(words, paste0(names(values), "=", unlist(values)), "\n")
  flush(stdout())
}

run <- function(experiment, scenario) {
  say(c("RUN", experiment$instance, experiment$seed), experiment$configuration)
  list(cost = as.numeric(readLines(answers, n = 1)))
}

scenario <- list(
  targetRunner = run,
  configurationsFile = file.path(given[1], "defaults.txt"),
  maxExperiments = as.integer(given[2]),
  instances = seq_len(as.integer(given[3])) - 1,
  seed = as.integer(given[4]),
  logFile = ""
)
elites <- irace(scenario, readParameters(file.path(given[1], "parameters.txt")))
say("BEST", removeConfigurationsMetaData(elites[1, , drop = FALSE]))
