"""A one-year programme on a scenario tree, whose stages are several months long."""

from reservoir._model.solved import SolvedPolicy
from reservoir._policies.base import Cost, Inputs
from reservoir._policies.operating import OperatingPolicy
from reservoir._policies.programme import PROGRAMME_KEYS, grid_cost
from reservoir._study.hints import Settings
from reservoir._util.calendar import MONTHS
from reservoir._util.findings import finding
from reservoir._util.notes import Level


class Aggregated(OperatingPolicy):
    name = "aggregated"
    title = "Aggregated"
    description = "Sets several months' releases at a time, on the nearest branch of a tree of inflows."
    colour = "#cc79a7"
    answers_thesis = True
    grid, grid_sizes = "sdp.aggregated", "stages, outcomes or storages"
    reads = (*PROGRAMME_KEYS, grid)

    def cost(self, study: Settings) -> Cost:
        grid = study.sdp.aggregated
        nodes = sum(float(grid.outcomes) ** stage for stage in range(grid.stages))
        rows = nodes * MONTHS / grid.stages
        return grid_cost(grid, rows, choices_a_second=5e8, threads=8, keeps_expectations=False)

    def operate(self, study: Settings, inputs: Inputs, capacity: float, firm_energy: float) -> SolvedPolicy:
        from reservoir._model.rule import Branches, Rule
        from reservoir._solvers.sdp.policies import penalty_programme, training_of
        from reservoir._solvers.sdp.scenarios import grow_tree
        from reservoir._solvers.sdp.tree import solve_tree

        grid, training = study.sdp.aggregated, training_of(inputs.generator, study.seed)
        tree = grow_tree(inputs.generator, study.seed, grid.stages, grid.outcomes)
        releases, _ = solve_tree(penalty_programme(study, capacity, firm_energy, training, grid), tree)
        rule = Rule(capacity, firm_energy, Branches(tree.inflow[:-1]), releases)
        if study.operation.release == "responsive":
            return SolvedPolicy(self.name, rule, notes=(finding("assumes_planned_release", Level.INFO),))
        return SolvedPolicy(self.name, rule)
