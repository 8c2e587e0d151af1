"""The edits of shipments and blocks, on a draft."""

from collections.abc import Mapping, Sequence
from functools import partial

from railga import edits
from railga.editing.blocks import Chains, cheapest_chain, recut_all
from railga.editing.draft import Draft
from railga.editing.lookup import Lookup, refused
from railga.editing.rides import Wish, calls_at, legs_by, rehome, ride_text
from railga.railway.figures import named

CLOSED = "its block was closed, and no chain of the others keeps the limits on reclassification and detour"


def _reroute(draft: Draft, vias: Mapping[str, Sequence[str]]) -> None:
    keys = {key for name in vias for key in draft.keys_of(name)}
    before = {key: draft.cars_in(key) for key in keys}
    for name, via in vias.items():
        draft.route(name, via, None if via else CLOSED)
    keys |= {key for name in vias for key in draft.keys_of(name)}
    recut_all(
        draft,
        [key for key in keys if key in draft.changed_blocks or before.get(key) != draft.cars_in(key)],
        may_add=True,
    )


def _via_text(draft: Draft, via: Sequence[str]) -> str:
    return f"via {' and '.join(draft.context.names[yard] for yard in via[1:-1])}" if via[2:] else "direct"


def reroute_shipment(draft: Draft, edit: edits.RerouteShipment) -> None:
    name = Lookup(draft).shipment("shipment", edit.shipment)
    ends = draft.context.shipments[name].origin, draft.context.shipments[name].destination
    via = Lookup(draft).yards("via", edit.via) if edit.via else Chains(draft, draft.held).with_room(name)
    if not via:
        raise refused(
            "shipment", name, "has no chain of blocks within the limits", "give via, which opens blocks"
        )
    if (via[0], via[-1]) != ends or len(set(via)) < len(via):
        remedy = f"list each yard once, from {ends[0]} to {ends[1]}"
        raise refused("via", " > ".join(via), f"is no way for shipment {name}", remedy)
    draft.said.append(f"{'send' if draft.via(name) else 'serve'} shipment {name} {_via_text(draft, via)}")
    _reroute(draft, {name: via})


def open_block(draft: Draft, edit: edits.OpenBlock) -> None:
    lookup, shipments, vias = Lookup(draft), draft.context.shipments, {}
    key = lookup.key(edit.origin, edit.destination, edit.traffic_class)
    listed = [lookup.shipment("shipments", name) for name in edit.shipments or ()]
    passing = (name for other in draft.built.get(key.origin, ()) for name in draft.held[other])
    for name in listed or dict.fromkeys((*passing, *draft.context.leaving.get(key.origin, ()))):
        via = draft.via(name) or (shipments[name].origin, shipments[name].destination)
        is_alike = (shipments[name].traffic_class or "") == key.traffic_class
        if is_alike and key.origin in via and key.destination in via[via.index(key.origin) + 1 :]:
            vias[name] = via[: via.index(key.origin) + 1] + via[via.index(key.destination) :]
        elif listed and is_alike and key.origin in via[:-1]:
            chains, begun = Chains(draft, draft.held), (*via[: via.index(key.origin) + 1], key.destination)
            vias[name] = cheapest_chain(draft.context, name, partial(chains.onward, name), begun)
        if listed and not vias.get(name):
            remedy = "reroute it, with all its yards in via"
            raise refused(
                "shipments", name, f"cannot take the block {key} with the blocks that there are", remedy
            )
    if not (vias := {name: via for name, via in vias.items() if via != draft.via(name)}):
        raise refused("origin", str(key), "would gain no shipment", "name its shipments, or reroute one")
    verb = "fill" if key in draft.held else "open"
    draft.said.append(f"{verb} block {draft.context.label(key)} with {named('shipment', vias)}")
    _reroute(draft, vias)


def close_block(draft: Draft, edit: edits.CloseBlock, chains: Chains | None = None) -> None:
    """`chains` may be those of the draft that this one is a copy of."""
    key = Lookup(draft).key(edit.origin, edit.destination, edit.traffic_class)
    if key not in draft.held:
        raise refused("origin", str(key), "is not a block of the plan", "give the two ends of one")
    chains, held, ways = chains or Chains(draft, draft.held), draft.held[key], dict[str, list[str]]()
    keys = {other for name in held for other in draft.keys_of(name)}
    for name in sorted(held, key=lambda name: -draft.served(name)):
        draft.route(name, via := chains.with_room(name, key, draft), None if via else CLOSED)
        ways.setdefault(_via_text(draft, via) if via else "", []).append(name)
    draft.said.append(f"close block {draft.context.label(key)}")
    for way, names in ways.items():
        draft.said.append(
            f"send {named('shipment', names)} {way}" if way else f"leave {named('shipment', names)} unserved"
        )
    keys |= {other for name in held for other in draft.keys_of(name)}
    recut_all(draft, keys & draft.changed_blocks, may_add=True)


def move_block(draft: Draft, edit: edits.MoveBlock) -> None:
    lookup = Lookup(draft)
    pieces, trains = lookup.pieces(edit.block), [lookup.train("trains", name) for name in edit.trains or ()]
    swaps = lookup.yards("swap_at", edit.swap_at or ())
    if swaps and len(swaps) != len(trains) - 1:
        raise refused(
            "swap_at", edit.swap_at, "is not one yard between each two trains", "correct it, or leave it out"
        )
    if not trains:
        for name in pieces:
            draft.place(name, ())
        rehome(draft, pieces)
        return
    piece, yards = draft.pieces[pieces[0]], [None, *(swaps or [None] * (len(trains) - 1)), None]
    wishes = [
        Wish(
            name,
            draft.stops[name],
            calls_at(draft.stops[name], None),
            calls_at(draft.stops[name], yards[place + 1]),
        )
        for place, name in enumerate(trains)
    ]
    if (legs := legs_by(wishes, piece.origin, piece.destination)) is None:
        message = f"is no way from {piece.origin} to {piece.destination}"
        raise refused("trains", " > ".join(trains), message, "choose trains that meet, or extend one first")
    for name in pieces:
        draft.place(name, legs)
    what = (
        draft.piece_label(pieces[0])
        if not pieces[1:]
        else f"block {draft.context.label(draft.key_of(piece))}"
    )
    draft.said.append(f"put {what} on {ride_text(draft, legs)}")
