"""The reservoir: its site, one month of physics, its promises, release rules and the simulator."""
