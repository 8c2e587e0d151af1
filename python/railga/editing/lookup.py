"""Finds what an edit names in a draft, or says what is wrong with it."""

from collections.abc import Collection, Sequence

from railga.blocking.plan import Key
from railga.editing.draft import Draft
from railga.errors import Fault, InputError, shown
from railga.names import near


def refused(column: str, value: object, message: str, remedy: str) -> InputError:
    """The caller adds which edit it is."""
    return InputError(
        Fault(column=column, value=None if value is None else shown(value), message=message, remedy=remedy)
    )


def known(column: str, name: str, names: Collection[str], what: str) -> str:
    if name not in names:
        raise refused(column, name, f"is not {what}", near(name, names, "correct it"))
    return name


class Lookup:
    def __init__(self, draft: Draft) -> None:
        self.draft, self.context = draft, draft.context

    def yard(self, column: str, text: str) -> str:
        try:
            return self.context.yard_names.find(text)
        except ValueError as error:
            raise refused(column, text, *error.args) from None

    def yards(self, column: str, texts: Sequence[str]) -> tuple[str, ...]:
        return tuple(self.yard(column, text) for text in texts)

    def train(self, column: str, name: str) -> str:
        return known(column, name, self.draft.trains, "a train of the plan")

    def shipment(self, column: str, name: str) -> str:
        return known(column, name, self.context.shipments, "a shipment")

    def key(self, origin: str, destination: str, traffic_class: str | None) -> Key:
        if (kind := traffic_class or "") not in self.context.classes:
            classes = ", ".join(self.context.classes)
            remedy = f"choose from {classes}" if classes else "leave it out, as the instance has no classes"
            raise refused("class", traffic_class, "is not a class" if kind else "a value is needed", remedy)
        return Key(self.yard("origin", origin), self.yard("destination", destination), kind)

    def pieces(self, text: str) -> tuple[str, ...]:
        """A piece by its id, or all those of a block by its ends."""
        blocks = (
            {str(key): names for key, names in self.draft.cuts.items()}
            if text not in self.draft.pieces
            else {}
        )
        if blocks and text not in blocks and text.count(">") == 1:
            origin, destination = (self.yard("block", end.strip()) for end in text.split(">"))
            text = f"{origin} > {destination}"
        return blocks.get(text) or (
            known("block", text, {**self.draft.pieces, **blocks}, "a block of the plan"),
        )
