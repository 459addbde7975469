"""A one-year dynamic programme on storage and the inflow summed so far this year."""

from reservoir._model.solved import SolvedPolicy
from reservoir._policies.base import Cost, Inputs, Need
from reservoir._policies.operating import OperatingPolicy
from reservoir._policies.programme import PROGRAMME_KEYS, grid_cost, lattice_policy
from reservoir._study.hints import Settings
from reservoir._util.calendar import MONTHS


class Restricted(OperatingPolicy):
    name = "restricted"
    title = "Restricted"
    description = "Looks at the storage and the year's inflow so far, and plans to the end of the year."
    colour = "#009e73"
    answers_thesis = True
    grid, grid_sizes = "sdp.restricted", "storages, states or releases"
    reads = (*PROGRAMME_KEYS, grid)

    def needs(self, study: Settings) -> set[Need]:
        fitted = study.sdp.restricted.outcome_method != "generator"
        return super().needs(study) | ({"distribution"} if fitted else set())

    def cost(self, study: Settings) -> Cost:
        grid = study.sdp.restricted
        return grid_cost(grid, MONTHS * grid.states, choices_a_second=1e8)

    def operate(self, study: Settings, inputs: Inputs, capacity: float, firm_energy: float) -> SolvedPolicy:
        from reservoir._solvers.sdp.fitted_outcomes import independent_cumulative_lattice
        from reservoir._solvers.sdp.lattice import restricted_lattice
        from reservoir._solvers.sdp.policies import penalty_programme, training_of

        grid, training = study.sdp.restricted, training_of(inputs.generator, study.seed)
        if grid.outcome_method == "generator":
            lattice = restricted_lattice(training.years.inflow, grid.states, grid.outcomes)
        else:
            lattice = independent_cumulative_lattice(
                inputs.cumulative, grid.states, grid.outcomes, study.seed
            )
        programme = penalty_programme(study, capacity, firm_energy, training, grid)
        return lattice_policy(self.name, programme, lattice, capacity, firm_energy, steady=False)
