"""Traffic as a matrix, with origins down the side and destinations across the top."""

from collections.abc import Collection, Sequence

from railga.errors import Fault
from railga.names import key
from railga.tables.cells.values import Amount, id_or_none, is_blank, shown_cell
from railga.tables.raw.from_grid import MAX_TITLE_ROWS, filled_cells
from railga.tables.raw.grid import Grid, Merges
from railga.tables.raw.table import RawTable
from railga.tables.schema import Column

HEADERS = ("origin", "destination", "cars")
_CARS = Column("cars", ("cars",), Amount, 0.0)
_TOTALS = ("total", "totals", "sum", "grandtotal")


def matrix_table(
    name: str,
    grid: Grid,
    place: str,
    yards: Collection[str],
    faults: list[Fault],
    *,
    strict: bool = True,
    skipped: Collection[str] = (),
) -> RawTable | None:
    """A row for each cell above 0; `None` unless most of some row's cells are `yards`.

    If `strict`, a header or a row's label that is no yard is a fault. Otherwise only a total that is not `skipped` is.
    """
    merges, width = Merges(grid), max((len(cells) for _, cells in grid.rows), default=0)
    if (found := _header(grid.rows, yards)) is None:
        return None
    at, side = found
    header_row = grid.rows[at][0]
    top = {index: cell for index, cell in filled_cells(grid.rows[at][1]).items() if index > side}
    body = [
        (n, merges.spread(n, filled_cells(cells), range(width), header_row))
        for n, cells in grid.rows[at + 1 :]
    ]
    texts = (cell for _, cells in body for i, cell in cells.items() if i > side and isinstance(cell, str))
    notation = grid.source.notation.after_seeing(texts)

    def refuse(row: int, column: str | None, cell: object, message: str, remedy: str = "") -> None:
        value = None if is_blank(cell) else shown_cell(cell)
        faults.append(
            Fault(source=place, row=row, column=column, value=value, message=message, remedy=remedy)
        )

    def label(row: int, cell: object, seen: set[str], role: str) -> str | None:
        if (yard := id_or_none(cell)) is None and is_blank(cell):
            refuse(row, None, cell, "has no origin", "name it at the left, or remove the row")
        elif yard is None or (yard not in yards if strict else key(yard) in _TOTALS and yard not in skipped):
            skip = f'write skip = {{ origin = "{yard}", destination = "{yard}" }}, or'
            remedy = f"{'correct it;' if strict or yard is None else skip} remove totals"
            refuse(row, None, cell, f"is {role} of the matrix, but not an id in yards", remedy)
        elif yard in seen:
            refuse(row, None, cell, f"is {role} of the matrix twice", "keep one of the two")
        else:
            seen.add(yard)
            return yard
        return None

    origins: set[str] = set()
    ends: set[str] = set()
    destinations = {index: label(header_row, cell, ends, "a destination") for index, cell in top.items()}
    rows = []
    for number, cells in body:
        amounts = {index: cell for index, cell in cells.items() if index > side}
        if not amounts or (origin := label(number, cells.get(side), origins, "an origin")) is None:
            continue
        for index, cell in amounts.items():
            if index not in destinations:
                remedy = "name its destination, or remove it"
                refuse(number, None, cell, "is in a column without a header", remedy)
            elif (destination := destinations[index]) is not None and cell not in (0, "0"):
                try:
                    if cars := _CARS.read(cell, notation):
                        rows.append((number, dict(zip(HEADERS, (origin, destination, cars), strict=True))))
                except ValueError as error:
                    remedy = error.args[1] or "for no cars, leave it empty"
                    refuse(number, destination, cell, error.args[0], remedy)
    return RawTable(grid.source, name=name, place=place, header_row=header_row).with_records(rows, HEADERS)


def _header(rows: Sequence[tuple[int, Sequence[object]]], yards: Collection[str]) -> tuple[int, int] | None:
    """The position of the row of destinations, and the column of origins."""
    for at, (_, cells) in enumerate(rows[: MAX_TITLE_ROWS + 1]):
        below = [filled_cells(later) for _, later in rows[at + 1 : at + 1 + MAX_TITLE_ROWS]]
        starts = [
            min((i for i, cell in row.items() if id_or_none(cell) in yards), default=None) for row in below
        ]
        if (side := min((start for start in starts if start is not None), default=None)) is None:
            continue
        top = [id_or_none(cell) in yards for index, cell in filled_cells(cells).items() if index > side]
        # A first row of traffic is no header, though its numbers may also be ids of yards.
        is_traffic = at > 0 and id_or_none(filled_cells(cells).get(side)) in yards
        if 2 * sum(top) > len(top) and not is_traffic:
            return at, side
    return None
