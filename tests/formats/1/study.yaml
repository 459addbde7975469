name: Format 1
seed: 3
inflow:
  moments:
    mean: [10, 22, 30, 36, 40, 44, 50, 60, 75, 88, 96, 104]
    sd: [5, 9, 12, 14, 15, 16, 18, 21, 26, 30, 32, 34]
dam: {dead_storage: 8, flood_reserve: 10, max_capacity: 200, initial_storage: 40}
plant: {head: {intercept: 35, slope: 0.15}, efficiency: 0.85}
targets: 3
reliability: {dead_storage: 0.9, flood: 0.8, target: 0.9, firm_energy: 0.9, carryover: 0.9}
economics: {fixed_cost: 3, capacity_cost: 0.02, firm_energy_value: 0.02}
policies: [aggregated, markov]
sdp:
  aggregated: {storages: 4, releases: 6, outcomes: 2, stages: 3}
  markov: {storages: 4, releases: 6, outcomes: 6, states: 2}
simulation: {years: 100, long_runs: 10}
uncertainty: {years: 100}
