"""Every policy. To add one, write its module and list it here."""

from reservoir._policies.adaptive import AdaptivePolicy
from reservoir._policies.aggregated import Aggregated
from reservoir._policies.base import PolicyType
from reservoir._policies.independent import Independent
from reservoir._policies.lifetime import LifetimePolicy
from reservoir._policies.markov import Markov
from reservoir._policies.own import Own
from reservoir._policies.restricted import Restricted
from reservoir._policies.schedule import FixedSchedule
from reservoir._policies.standard import Standard
from reservoir._study.hints import Settings

# In the order of the result tables.
_REGISTERED: tuple[PolicyType, ...] = (
    FixedSchedule(),
    Independent(),
    Restricted(),
    Aggregated(),
    Markov(),
    Standard(),
    AdaptivePolicy(),
    LifetimePolicy(),
    Own(),
)
POLICIES = {policy.name: policy for policy in _REGISTERED}


def default_policies(study: Settings) -> tuple[str, ...]:
    return tuple(name for name, policy in POLICIES.items() if policy.is_default(study))


def adviser_of(study: Settings) -> str:
    """The policy that `advise` follows by default. The last of them can be solved for any study."""
    names = advisers()
    return next((name for name in names if name in study.policies), names[-1])


def advisers() -> list[str]:
    """The policies that `advise` can follow, the preferred first."""
    ranks = {name: policy.advice_rank for name, policy in POLICIES.items() if policy.advice_rank is not None}
    return sorted(ranks, key=ranks.__getitem__)
