"""What a policy tells the rest of the package about itself.

The workflow reads this for every study, so a policy's module imports its solver inside `solve`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Protocol

if TYPE_CHECKING:
    from reservoir._inflows.distributions.cumulative import CumulativeInflow
    from reservoir._inflows.generators.generator import Generator
    from reservoir._model.solved import Horizon, SolvedPolicy
    from reservoir._solvers.ccp.design import Sizing
    from reservoir._study.schema import Settings

Need = Literal["generator", "distribution", "design"]


class Inputs(Protocol):
    """The models that a solver can draw on. In the workflow, only those that it `needs` are there."""

    @property
    def generator(self) -> Generator: ...

    @property
    def cumulative(self) -> CumulativeInflow: ...

    @property
    def design(self) -> Sizing: ...


@dataclass(frozen=True)
class Cost:
    """A rough estimate for one solve. It sets what jobs ask for, and changes no result."""

    seconds: float = 0.0  # of solving, on one core
    megabytes: float = 0.0  # that the rule adds to a job's memory
    threads: int = 1  # that it can keep busy
    start_seconds: float = 1.5  # for a new process to load its code and kernels

    @property
    def job_seconds(self) -> float:
        return self.start_seconds + self.seconds


@dataclass(frozen=True)
class Solution:
    policy: SolvedPolicy
    # Columns, by the names in `PolicyType.files`. One called `reason` holds `packed` findings.
    files: Mapping[str, Any] = field(default_factory=dict)


class PolicyType(ABC):
    name: ClassVar[str]
    """In study files, file names and tables."""
    title: ClassVar[str]
    """In the report."""
    description: ClassVar[str]
    """How it decides, in a sentence or two."""
    colour: ClassVar[str]
    """In every chart."""
    chooses_dam: ClassVar[bool] = False
    """Whether it is a design, which chooses its own capacity and firm energy."""
    horizon: ClassVar[Horizon] = "year"
    """What its promises are made for. Its solver marks the policy likewise."""
    subtitle: ClassVar[str] = ""
    """Under the title of a design's card in the report."""
    reads: ClassVar[tuple[str, ...]] = ()
    """The dotted keys that `solve` reads, besides the site's. Its job is handed no others."""
    consults: ClassVar[tuple[str, ...]] = ()
    """Further keys that only `given` reads."""
    grid: ClassVar[str | None] = None
    """The section of the study that sets its memory."""
    grid_sizes: ClassVar[str] = ""
    """The keys of that section to lower, in words, when it needs too much."""
    files: ClassVar[Mapping[str, str]] = {}
    """Tables besides its rule: by a short name, each one's path in the output folder."""
    solved_by_sizing: ClassVar[bool] = False
    """Whether the chance-constrained sizing does its work, whose time then counts as its own."""
    is_own: ClassVar[bool] = False
    """Whether it is the user's own rule, which is taken as it stands and shows how the dam is run today."""
    is_baseline: ClassVar[bool] = False
    """Whether it is ordinary practice, against which a design's energy is set."""
    answers_thesis: ClassVar[bool] = False
    """Whether it answers the thesis's question, and so leads the report's one-year comparison."""
    advice_rank: ClassVar[int | None] = None
    """Of a study's policies, `advise` follows the one of lowest rank. None if it cannot be followed."""

    @property
    def is_lifetime_design(self) -> bool:
        """The report reads the `design`, `frontier` and `filling` among the `files` of such a policy."""
        return self.chooses_dam and self.horizon == "lifetime"

    def held_to(self, study: Settings) -> float | None:
        """The capacity of a dam that stands, if the study holds this policy to one."""
        return study.dam.capacity

    def is_default(self, study: Settings) -> bool:
        """Whether a study that leaves out `policies` has it."""
        return True

    def lacks(self, study: Settings) -> str:
        """What the study must add before it can ask for this policy, if anything."""
        return ""

    def needs(self, study: Settings) -> set[Need]:
        """The models that `solve` uses. Its job waits for these alone, and reruns with them."""
        return {"generator"}

    def given(self, study: Settings) -> dict[str, Any]:
        """Keyword arguments for `solve`, as JSON. Its job reruns with them, and not with their keys."""
        return {}

    def cost(self, study: Settings) -> Cost:
        return Cost()

    @abstractmethod
    def solve(self, study: Settings, inputs: Inputs, **given: Any) -> Solution: ...
