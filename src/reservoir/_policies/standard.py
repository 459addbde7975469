"""The standard operating policy: meet the demand while there is water."""

from reservoir._model.solved import SolvedPolicy
from reservoir._policies.base import Inputs
from reservoir._policies.operating import OperatingPolicy
from reservoir._study.hints import Settings


class Standard(OperatingPolicy):
    name = "standard"
    title = "Standard"
    description = "Releases what the target and the firm energy need, if the water is there."
    colour = "#661133"
    is_baseline = True

    def operate(self, study: Settings, inputs: Inputs, capacity: float, firm_energy: float) -> SolvedPolicy:
        from reservoir._model.site import site_of
        from reservoir._solvers.sdp.policies import standard_rule, training_of

        training = training_of(inputs.generator, study.seed)
        return SolvedPolicy(self.name, standard_rule(site_of(study), capacity, firm_energy, training))
