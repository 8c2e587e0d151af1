"""The checks across rows that every network needs."""

from itertools import pairwise

from railga.errors import shown
from railga.tables import Audit


def audit_journeys(audit: Audit, table: str) -> None:
    """Each row goes from one known yard to another."""
    audit.known(table, "origin", "destination", among="yards")
    audit.different(table, "origin", "destination")


def audit_paths(audit: Audit, table: str, *, may_repeat: bool = False) -> None:
    """Each row's `path` runs over links between two yards, and passes none twice unless it `may_repeat`."""
    audit.known(table, "path", among="yards")
    yards = {value for _, (value,) in audit.cells("yards", "id")}
    links = {frozenset(ends) for _, ends in audit.cells("links", "origin", "destination")}
    for position, (path,) in audit.cells(table, "path"):
        gaps = [hop for hop in pairwise(path) if frozenset(hop) not in links and yards.issuperset(hop)]
        if len(path) < 2:
            audit.fault(table, position, "path", "has one yard", "list every yard passed, as in A > B > C")
        elif len(set(path)) < len(path) and not may_repeat:
            audit.fault(table, position, "path", "passes a yard twice", "make it two rows")
        elif gaps and audit.complete("links", "origin", "destination"):
            message = f"goes from {shown(gaps[0][0])} to {shown(gaps[0][1])}, which no link joins"
            audit.fault(table, position, "path", message, "list every yard passed, or add the link")


def audit_network(audit: Audit) -> None:
    """The checks of `yards` and `links`."""
    audit.unique("yards", "id")
    audit_journeys(audit, "links")
    audit.unique("links", "origin", "destination", either_way=True)
