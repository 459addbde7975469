"""The stress whose cost is stated in energy or water. The report reads this without loading the simulator."""

DRIER = 0.1  # the share by which every month's inflow falls
