"""A one-year dynamic programme on storage alone, which takes each month's inflow as independent."""

from reservoir._model.solved import SolvedPolicy
from reservoir._policies.base import Cost, Inputs, Need
from reservoir._policies.operating import OperatingPolicy
from reservoir._policies.programme import PROGRAMME_KEYS, grid_cost, lattice_policy
from reservoir._study.hints import Settings
from reservoir._util.calendar import MONTHS


class Independent(OperatingPolicy):
    name = "independent"
    title = "Independent"
    description = "Looks at the storage alone, and plans to the end of the year."
    colour = "#56b4e9"
    answers_thesis = True
    grid, grid_sizes = "sdp.independent", "storages or releases"
    reads = (*PROGRAMME_KEYS, grid)

    def needs(self, study: Settings) -> set[Need]:
        fitted = study.sdp.independent.outcome_method != "generator"
        return super().needs(study) | ({"distribution"} if fitted else set())

    def cost(self, study: Settings) -> Cost:
        return grid_cost(study.sdp.independent, MONTHS, choices_a_second=1e8)

    def operate(self, study: Settings, inputs: Inputs, capacity: float, firm_energy: float) -> SolvedPolicy:
        from reservoir._solvers.sdp.fitted_outcomes import banded_lattice
        from reservoir._solvers.sdp.lattice import independent_lattice
        from reservoir._solvers.sdp.policies import penalty_programme, training_of

        grid, training = study.sdp.independent, training_of(inputs.generator, study.seed)
        if grid.outcome_method == "generator":
            lattice = independent_lattice(training.years.inflow, grid.outcomes)
        else:
            lattice = banded_lattice(
                inputs.cumulative, grid.outcome_method, grid.outcomes, grid.spread, study.seed
            )
        programme = penalty_programme(study, capacity, firm_energy, training, grid)
        return lattice_policy(self.name, programme, lattice, capacity, firm_energy, steady=False)
