"""pandas and polars data frames as rows, without importing either."""

from typing import Any


def frame_cells(value: Any) -> tuple[list[str], list[list[object]]] | None:
    """The headers and rows of a data frame, or `None` for anything else. Missing values become empty cells."""
    kinds = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(value).__mro__}
    if ("polars", "LazyFrame") in kinds:
        return frame_cells(value.collect())
    if ("polars", "DataFrame") in kinds:
        return list(value.columns), [list(row) for row in value.fill_nan(None).iter_rows()]
    if ("pandas", "DataFrame") in kinds:
        if any(name is not None and name not in value.columns for name in value.index.names):
            value = value.reset_index(allow_duplicates=True)
        rows = value.astype(object).where(value.notna(), None).to_numpy().tolist()
        return [str(name) for name in value.columns], rows
    return None
