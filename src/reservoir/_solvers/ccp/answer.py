"""The chance-constrained design as users get it: the solver's figures, with what was found about them."""

from dataclasses import replace

from reservoir._solvers.ccp.design import Sizing
from reservoir._solvers.ccp.findings import findings_on
from reservoir._solvers.ccp.infeasibility import why_infeasible
from reservoir._solvers.ccp.problem import SizingProblem
from reservoir._solvers.ccp.search import NoSolution
from reservoir._solvers.ccp.sizing import solve
from reservoir._util.errors import InputError


def size(problem: SizingProblem, method: str = "exact") -> Sizing:
    """The design with its notes or, if there is none, with the reason."""
    try:
        design = solve(problem, method)
    except NoSolution:
        raise InputError(
            "ccp.method: none of the thesis's solvers converges on this study; use exact"
        ) from None
    if not design.feasible:
        return replace(design, reason=why_infeasible(problem.requirements))
    notes = tuple(findings_on(problem, design))
    return replace(design, notes=notes, net_benefit=design.net_benefit if problem.has_net_benefit else None)
