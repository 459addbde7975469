# An existing dam on a real river. Every figure but the inflow is made up: replace them with yours. The record is
# monthly totals of the US Geological Survey's public-domain daily flows at gauge 01440000, as packaged in synhydro 0.1.0.
# Volumes are million m3 (MCM). A monthly setting takes one number, or twelve that start at inflow.first_month.
name: Flat Brook Dam
seed: 1
# units: {volume: taf, length: ft, area: acre, depth: in, flow: cfs}  # if you type your figures in US units

inflow:
  # A daily or monthly file. With your own, change `unit` (cfs, m3/s, ...), or delete it if the file states one.
  record: {path: flat_brook.csv, unit: mcm}  # `reservoir inflows FILE` shows how it is read
  first_month: 10  # the planning year starts in October

dam:
  capacity: 100
  dead_storage: 8  # no energy is made below this storage
  flood_reserve: [5, 10, 10, 10, 10, 10, 5, 0, 0, 0, 0, 0]  # the space to keep empty, October to September
  initial_storage: 70  # the storage when the replay of the record begins
  levels:  # the survey of the lake; or `levels: {path: survey.csv}`
    storage: [0, 8, 25, 50, 75, 100]
    elevation: [110, 122, 131, 139, 144.5, 149]  # m
    area: [0, 1.3, 2.5, 3.9, 5.1, 6.1]  # km2
  evaporation: [25, 10, 0, 0, 0, 10, 25, 45, 60, 70, 60, 40]  # less the rain on the lake, mm

plant:  # for a reservoir that only supplies water, delete this section and operation.firm_energy
  efficiency: 0.85
  tailwater: 100  # m
  max_flow: 8  # through the turbines, m3/s

targets: [3, 2, 2, 2, 2, 2, 3, 4, 6, 8, 8, 5]  # the water to deliver, October to September

reliability:  # the share of years in which each month must keep each promise; 0 asks nothing
  dead_storage: 0.95  # the lake stays above the dead storage
  flood: 0.9  # the flood reserve stays empty
  target: 0.95  # the target is delivered in full
  firm_energy: 0.9  # the contracted energy is made

operation:
  release: responsive  # operators react to the month's inflow; `planned` fixes each release before it comes
  firm_energy: 550  # the contract in force, MWh a month
  rule:  # the rule curves in force, as storages; add `in: level` to give water levels
    zones:  # from the highest down: the shares of the target and of the contract to deliver below each curve
      - {below: [35, 35, 38, 42, 46, 52, 58, 58, 55, 50, 44, 38], firm_energy: 0.7}
      - {below: 20, target: 0.7, firm_energy: 0.5}
  # observed: {path: operations.csv, storage: Storage, outflow: Release}  # past operation, to check the model against

# `own` follows the curves above. `lifetime` finds the curves that give the most firm energy from the same dam.
policies: [own, lifetime]
