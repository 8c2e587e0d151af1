"""Which blocks a shipment takes, by a book's `carries`."""

from collections.abc import Iterable, Mapping
from functools import partial

from railga.blocking.plan import Key
from railga.editing.blocks import Chains, cheapest_chain, no_chain_reason
from railga.editing.draft import Draft

#: By a yard, a final destination and a class: where the block goes that carries such cars.
Carries = Mapping[Key, str]


class Router:
    def __init__(self, draft: Draft, keys: Iterable[Key], carries: Carries) -> None:
        self.context, self.carries, listed = draft.context, carries, list(keys)
        self.chains, self.origins = Chains(draft, listed), {(key.origin, key.traffic_class) for key in listed}

    def way(self, name: str) -> tuple[tuple[str, ...], str | None]:
        """Its yards, or else why it is unserved. It follows `carries` even where that breaks a limit."""
        shipment = self.context.shipments[name]
        end, kind, via = shipment.destination, shipment.traffic_class or "", [shipment.origin]
        while via[-1] != end and (onward := self.carries.get(Key(via[-1], end, kind))):
            if onward in via:
                return (), f"the blocks that carry {end} go round in a circle: {' > '.join([*via, onward])}"
            via.append(onward)
        if via[-1] == end:
            return tuple(via), None

        def blocks(yard: str, *, with_missed: bool = False) -> list[tuple[Key, float]]:
            given = self.carries.get(Key(yard, end, kind))
            return [
                each
                for each in self.chains.onward(name, yard, with_missed=with_missed)
                if given in (None, each[0].destination)
            ]

        # A block that rides no train is the last choice.
        for with_missed in (False, True):
            if found := cheapest_chain(
                self.context, name, partial(blocks, with_missed=with_missed), tuple(via)
            ):
                return found, None
        begun = f"the blocks that carry {end} take it to {via[-1]}, and then " * (len(via) > 1)
        return (), begun + no_chain_reason(self.context, name, self.origins)
