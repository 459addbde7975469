# Snakemake reads this for the Snakefile beside it. Options on the command line go before it.
logger: reservoir  # a progress bar; --verbose shows everything
show-failed-logs: true  # so that Snakemake's log file holds every error
scheduler: greedy  # the default starts a solver whenever a job ends
rerun-incomplete: true  # after a kill, the same command finishes the build
nolock: true  # Snakemake's lock outlives a kill, so each output folder has one that does not
