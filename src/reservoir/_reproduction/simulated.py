"""One rule on the validation years, measured as the thesis's figures measure it."""

from collections.abc import Iterator

import numpy as np

from reservoir._model.criteria import kept
from reservoir._model.promises import promises, steps_of
from reservoir._model.site import site_of
from reservoir._model.solved import SolvedPolicy
from reservoir._runs.models import Models
from reservoir._runs.sweep.outcome import traces_of
from reservoir._util.calendar import MONTHS
from reservoir._util.intervals import wilson
from reservoir._util.rows import Row

THESIS_DRAWS, SYNTHETIC = "the thesis's draws", "synthetic years"
_BINS = 40


class SimulatedRule:
    def __init__(self, models: Models, policy: SolvedPolicy, years: int) -> None:
        assert policy.rule, policy.reason
        self.models, self.rule, self.years = models, policy.rule, years
        self.site = site_of(models.study)
        self.traces = traces_of(models.study, policy.rule, models.generator, years)

    def reliabilities(self) -> Iterator[Row]:
        promised = promises(self.site, self.rule.capacity, self.rule.firm_energy)
        met = {criterion: kept(promise, self.traces) for criterion, promise in promised.items()}
        within_reach = self.traces._replace(energy=self.traces.potential_energy)
        met["potential_energy"] = kept(promised["firm_energy"], within_reach)
        counts = {criterion: months.sum(axis=0) for criterion, months in met.items()}
        counts["firm_energy_year"] = np.full(MONTHS, met["firm_energy"].all(axis=1).sum())
        for criterion, count in counts.items():
            for step in steps_of(criterion, self.site):
                low, high = map(float, wilson(count[step - 1], self.years))
                shares = {"simulated": int(count[step - 1]) / self.years, "low": low, "high": high}
                yield {"inflows": SYNTHETIC, "criterion": criterion, "step": step, **shares}

    def firm_energy(self) -> Row:
        """Moments of L_fe, the least monthly energy of a year (2.15)."""
        least = self.traces.energy.min(axis=1)
        return {"mean_yearly_firm_energy": float(least.mean()), "sd_yearly_firm_energy": float(least.std())}

    def distributions(self) -> Iterator[Row]:
        """Of L_fe and the closing storage. The firm energy and the capacity fall on the edges of bins."""
        contract = self.rule.firm_energy
        least = self.traces.energy.min(axis=1) * (1 + 1e-6)
        closing = self.traces.storage_end[:, -1] * (1 - 1e-9)
        samples = {"yearly_firm_energy": (least, contract), "closing_storage": (closing, self.rule.capacity)}
        for quantity, (sample, edge) in samples.items():
            width = edge / _BINS
            for index, count in enumerate(np.bincount((sample / width).astype(int)).tolist()):
                if count:
                    span = {"bin_from": index * width, "bin_to": (index + 1) * width}
                    yield {"quantity": quantity, **span, "share": count / self.years}
