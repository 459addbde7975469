name: Format 1
seed: 3
output: results/format-1
inflow:
  moments:
    mean: [10.0, 22.0, 30.0, 36.0, 40.0, 44.0, 50.0, 60.0, 75.0, 88.0, 96.0, 104.0]
    sd: [5.0, 9.0, 12.0, 14.0, 15.0, 16.0, 18.0, 21.0, 26.0, 30.0, 32.0, 34.0]
  grouped: null
  record: null
  first_month: 1
  distribution: auto
  month_correlation: 0.5
dam:
  max_capacity: 200.0
  initial_storage: 40.0
  dead_storage: 8.0
  flood_reserve: [10.0, 10.0, 10.0, 10.0, 10.0, 10.0, 10.0, 10.0, 10.0, 10.0, 10.0,
    10.0]
  min_storage: 0.0
  max_release: null
  levels: null
  evaporation: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
plant:
  efficiency: 0.85
  head: {intercept: 35.0, slope: 0.15}
  tailwater: null
  max_flow: null
  max_power: null
targets: [3.0, 3.0, 3.0, 3.0, 3.0, 3.0, 3.0, 3.0, 3.0, 3.0, 3.0, 3.0]
reliability: {dead_storage: 0.9, flood: 0.8, target: 0.9, firm_energy: 0.9, carryover: 0.9}
economics: {currency: currency units, fixed_cost: 3.0, capacity_cost: 0.02, cost_table: null,
  firm_energy_value: 0.02}
ccp: {method: exact}
operation: {capacity: null, firm_energy: null}
policies: [aggregated, markov]
sdp:
  independent: {storages: 100, releases: 50, outcomes: 50, outcome_method: generator,
    spread: 3.0}
  restricted: {storages: 100, releases: 50, outcomes: 50, states: 50, outcome_method: generator}
  aggregated: {storages: 4, releases: 6, outcomes: 2, stages: 3}
  markov: {storages: 4, releases: 6, outcomes: 6, states: 2}
  adaptive: {storages: 100, releases: 50, outcomes: 50, states: 7}
  penalties:
    target: {weight: 1000.0, exponent: 1.0}
    firm_energy: {weight: 100.0, exponent: 1.0}
    flood: {weight: 3.0, exponent: 1.0}
    carryover: {weight: 30.0, exponent: 1.0}
    carryover_excess: {weight: 0.0, exponent: 1.0}
    dead_storage: {weight: 0.0, exponent: 1.0}
  energy_reward: 1.0
  memory_limit: null
adaptive: {capacity: null, target_volume: null}
simulation: {years: 100, shard_years: 100000, long_runs: 10, long_run_years: 50}
uncertainty: {resamples: 100, years: 100}
sweep: null
