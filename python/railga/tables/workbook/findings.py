"""What a workbook holds that calamine does not tell: formulas without a result, and the merged cells of ods."""

from collections import defaultdict
from dataclasses import dataclass, field

from railga.tables.raw import Area

NOT_CALCULATED = "#NOT CALCULATED"


@dataclass
class Findings:
    """By sheet. `failed` pairs cells with what they show, such as `#REF!`.

    calamine reads those as empty or as 0, and either would pass for a limit that the user had set.
    """

    failed: defaultdict[str, list[tuple[Area, str]]] = field(default_factory=lambda: defaultdict(list))
    merged: defaultdict[str, list[Area]] = field(default_factory=lambda: defaultdict(list))
