"""A steady dynamic programme on storage and past inflow: last month's, or the wetness index."""

from reservoir._model.solved import SolvedPolicy
from reservoir._policies.base import Cost, Inputs
from reservoir._policies.operating import OperatingPolicy
from reservoir._policies.programme import PROGRAMME_KEYS, grid_cost, lattice_policy
from reservoir._study.hints import Settings
from reservoir._util.calendar import MONTHS


class Markov(OperatingPolicy):
    name = "markov"
    title = "Markov"
    description = "Looks at the storage and the river's recent inflow, and plans as if the years never end."
    colour = "#e69f00"
    grid, grid_sizes = "sdp.markov", "storages, states or releases"
    reads = (*PROGRAMME_KEYS, grid)
    advice_rank = 90

    def cost(self, study: Settings) -> Cost:
        # Slower than a one-year programme, since it goes round the year many times.
        grid = study.sdp.markov
        # Classes of wetness share no outcomes, so each choice costs several times as much.
        states, speed = (grid.wetness_states, 1e7) if grid.signal == "wetness" else (grid.states, 3e7)
        return grid_cost(grid, MONTHS * states, choices_a_second=speed)

    def operate(self, study: Settings, inputs: Inputs, capacity: float, firm_energy: float) -> SolvedPolicy:
        from reservoir._solvers.sdp.policies import lattice_of, penalty_programme, training_of

        grid, training = study.sdp.markov, training_of(inputs.generator, study.seed)
        lattice = lattice_of(grid, inputs.generator, study.seed, training)
        programme = penalty_programme(study, capacity, firm_energy, training, grid)
        return lattice_policy(self.name, programme, lattice, capacity, firm_energy, steady=True)
