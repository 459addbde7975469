"""What any policy may find, in words."""

from reservoir._wording.reader import Sentences

SENTENCES: Sentences = {
    "no_dam": "There is no dam to operate: no fixed schedule is feasible, and {key:operation.capacity} is "
    "not set.",
    "no_schedule_to_follow": "No fixed schedule is feasible. {why}",
    "curves_do_not_fit": "The curves do not fit the sized dam, and {key:operation.capacity} is not set. "
    "{problem}.",
    "no_contract_to_serve": "It promises no firm energy: no fixed schedule is feasible, and "
    "{key:operation.firm_energy} is not set.",
    "site_limit": "The design is the largest dam that the site allows.",
    "assumes_planned_release": "The tree cannot represent a responsive release. It plans as if each release "
    "were fixed before the month's inflow, and is then run responsively.",
    "unsettled": "The rule had not settled after looking {years} years ahead.",
    "unusable_settings": lambda _, problems: (
        f"These settings cannot be used: {'. '.join(problems).rstrip('.')}."
    ),
}
