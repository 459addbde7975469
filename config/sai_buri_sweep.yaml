# 500 variants of the Sai Buri study. Lay it over that study:
#   snakemake --cores 8 --configfile config/config.yaml config/sai_buri_sweep.yaml
output: results/sai-buri-sweep
sweep:
  values:
    dam.initial_storage: [200, 300, 400, 500, 600, 700, 800, 900, 1000, 1100]
    reliability.carryover: [0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95]
    reliability.flood: [0.65, 0.8, 0.9, 0.95, 0.98]
