# For any scheduler; needs the `cluster` extra. The commands are for PBS: give your own with
# --cluster-generic-submit-cmd and --cluster-generic-cancel-cmd. Add --cluster-generic-status-cmd too,
# or a job that the scheduler kills is waited for without end.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  qsub -V -j oe -o .snakemake/log
  -l select=1:ncpus={threads}:mem={resources.mem_mb}mb
  -l walltime=$((60 * {resources.runtime}))
cluster-generic-cancel-cmd: qdel  # or Ctrl-C leaves jobs in the queue
jobs: 100
local-cores: 2  # for the jobs too small to submit
retries: 2  # each with twice the memory and run time
keep-going: true
latency-wait: 60
