"""A design's figures, and what it is worth."""

from reservoir._policies.registry import POLICIES
from reservoir._report.results import ResultRows
from reservoir._util.rows import Row


def design_of(results: ResultRows, policy: str) -> Row:
    return results.outcomes.get(policy, {}) | (results.design if POLICIES[policy].solved_by_sizing else {})


def money(results: ResultRows, policy: str) -> tuple[str, float] | None:
    """The name and amount of a design's worth. A dam that stands has none, unless the study prices it."""
    net_benefit = design_of(results, policy).get("net_benefit")
    earns = results.promises_energy or results.study.economics.water_value
    unpriced = results.stands(policy) and not (results.existing and earns)
    if net_benefit is None or unpriced or POLICIES[policy].is_own:
        return None
    if earns:
        return "net benefit", net_benefit
    return ("cost", -net_benefit) if net_benefit else None
