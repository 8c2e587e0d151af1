"""What a sheet says of its cells besides their values."""

from typing import NamedTuple


class Area(NamedTuple):
    """A range of cells, with its edges. Rows count from 1 and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int


class FailedCell(str):
    """Text that stands for no value, as that of a failed formula. Harmless in a note, and refused elsewhere."""

    complaint: tuple[str, str]

    def __hash__(self) -> int:
        """Two that fail otherwise stay apart among a column's distinct cells."""
        return hash(self.complaint)


def refused(text: str, message: str, remedy: str) -> FailedCell:
    cell = FailedCell(text)
    cell.complaint = message, remedy
    return cell


class PaddedNumber(float):
    """A number whose format shows it as `text`, such as 0630 or 06:30. Only a column of times goes by that."""

    text: str

    def __hash__(self) -> int:
        """Two that are shown otherwise stay apart among a column's distinct cells."""
        return hash(self.text)
