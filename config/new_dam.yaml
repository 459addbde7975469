# A new dam on a real river. Every figure but the inflow is made up: replace them with yours. The record is monthly
# totals of the US Geological Survey's public-domain daily flows at gauge 01440000, as packaged in synhydro 0.1.0.
# Volumes are million m3 (MCM). A monthly setting takes one number, or twelve that start at inflow.first_month.
name: Flat Brook
seed: 1
# units: {volume: taf, length: ft, area: acre, depth: in, flow: cfs}  # if you type your figures in US units

inflow:
  # A daily or monthly file. With your own, change `unit` (cfs, m3/s, ...), or delete it if the file states one.
  record: {path: flat_brook.csv, unit: mcm}  # `reservoir inflows FILE` shows how it is read
  first_month: 10  # the planning year starts in October
  distribution: lognormal  # for the one-year fixed schedule, which `reservoir size` prints

dam:
  max_capacity: 200  # the largest capacity that the site allows
  dead_storage: 8  # no energy is made below this storage
  flood_reserve: 10  # the space to keep empty for floods
  initial_storage: 40  # the storage when operation begins

plant:  # leave this section out for a reservoir that only supplies water
  head: {intercept: 35, slope: 0.15}  # m at zero storage, and m more for each MCM stored
  efficiency: 0.85

targets: [3, 2, 2, 2, 2, 2, 3, 4, 6, 8, 8, 5]  # the water to deliver, October to September

reliability:  # the share of years in which each month must keep each promise; 0 asks nothing
  dead_storage: 0.9  # the lake stays above the dead storage
  flood: 0.8  # the flood reserve stays empty
  target: 0.9  # the target is delivered in full
  firm_energy: 0.9  # the contracted energy is made
  carryover: 0.9  # the year ends no lower than it began; only the one-year designs are asked this

economics:  # present values over the project's life
  currency: million USD
  fixed_cost: 3
  capacity_cost: 0.02  # for each MCM of capacity
  firm_energy_value: 0.02  # for each MWh a month of firm energy

operation:
  release: responsive  # operators react to the month's inflow; `planned` fixes each release before it comes

# The lifetime design chooses the capacity, the firm energy and the rule curves. Delete this line to compare it
# with the fixed schedule, the dynamic programmes and the adaptive design, which takes longer.
policies: [lifetime]
