# Needs the `slurm` extra. Name an account or partition with
# --default-resources slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 100
local-cores: 2  # for the jobs too small to submit
retries: 2  # each with twice the memory and run time
keep-going: true
latency-wait: 60
slurm-init-seconds-before-status-checks: 5
slurm-pass-command-as-script: true
