"""What differs between two instances of one problem."""

from collections.abc import Iterator, Sequence

from railga.comparison import Change
from railga.tables.base import BaseInstance
from railga.tables.cells.values import cell_text
from railga.tables.forms.sheets import Sheet, instance_sheets

#: The first of these that a table has tells its rows apart. In other tables all cells do.
_KEYS = (("id",), ("from", "to"), ("origin", "destination"), ("min_distance",))
_Cells = dict[str, str]


def differences(before: BaseInstance, after: BaseInstance) -> Iterator[Change]:
    """Each is of the kind of its table's rows, such as "yard", or a "parameter"."""
    old, new = instance_sheets(before), instance_sheets(after)
    for table in old | new:
        keys = (
            ("name",)
            if table == "parameters"
            else _keys([sheets[table] for sheets in (old, new) if table in sheets])
        )
        were, are = (_rows(sheets.get(table), keys, is_two_way=table == "links") for sheets in (old, new))
        kind = table.removesuffix("es" if table.endswith("sses") else "s").replace("_", " ")
        for which in were | are:
            (name, was), (_, now) = were.get(which) or (are[which][0], None), are.get(which) or ("", None)
            if was is None or now is None:
                yield Change(
                    kind, "added" if was is None else "dropped", name, _text(was or {}), _text(now or {})
                )
            elif changed := [header for header in was | now if was.get(header) != now.get(header)]:
                texts = (
                    _text({header: cells.get(header, "none") for header in changed}) for cells in (was, now)
                )
                yield Change(kind, "changed", name, *(text.removeprefix("value ") for text in texts))


def _keys(sheets: Sequence[Sheet]) -> Sequence[str]:
    for keys in (keys for keys in _KEYS if all(set(keys) <= set(sheet.headers) for sheet in sheets)):
        if all(len(_rows(sheet, keys)) == len(sheet.rows) for sheet in sheets):
            return keys
    return [header for header in sheets[0].headers if all(header in sheet.headers for sheet in sheets)]


def _rows(
    sheet: Sheet | None, keys: Sequence[str], *, is_two_way: bool = False
) -> dict[object, tuple[str, _Cells]]:
    """Each with its name, and its other cells that are not empty."""
    found: dict[object, tuple[str, _Cells]] = {}
    for row in sheet.rows if sheet else ():
        shown = sheet.for_people(row) if sheet and sheet.for_people else row
        cells = {
            header: cell_text(cell)
            for header, cell in zip(sheet.headers if sheet else (), shown, strict=True)
        }
        name = [cells.pop(key) for key in keys]
        found[frozenset(name) if is_two_way else tuple(name)] = (
            " > ".join(filter(None, name)),
            {h: text for h, text in cells.items() if text},
        )
    return found


def _text(cells: _Cells) -> str:
    return ", ".join(f"{header} {text}" for header, text in cells.items())
