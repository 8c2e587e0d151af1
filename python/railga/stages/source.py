"""What the stages ask of the plan that they begin from."""

from railga.errors import Fault, InputError
from railga.verdict import Terms, Verdict


def require_feasible(verdict: Verdict[Terms]) -> None:
    if verdict.violations:
        remedy = "mend the plan, or solve again with it as the start"
        raise InputError(
            Fault(source="the plan", message=v.message, remedy=remedy) for v in verdict.violations
        )
