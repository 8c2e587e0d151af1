"""Inequalities that every plan keeps, added to the master as its solution breaks them."""

import math
from collections.abc import Iterator

import numpy as np

from railga.engine.job import Job
from railga.network.arrays import Floats
from railga.train_design.bound.master import Flows, Master

#: A cut is worth its row when it is broken by this many trains.
LINK_BREACH, ROUNDING_BREACH = 1e-5, 0.02
#: Keeps a size that is a whole number of trains, but for rounding, from counting as more.
EPSILON = 1e-7
MOST_YARDS_IN_A_SET = 24
#: So many blocks in a round are told that they need some train to start. Mostly one is enough.
MOST_FIRST_TRAINS = 20
#: Rounding more trains than this gains little, and would bring huge coefficients.
MOST_TRAINS = 1000


class Separator:
    def __init__(self, master: Master) -> None:
        self.master = master
        self.linked: set[tuple[int, int]] = set()
        self.out: list[list[int]] = [[] for _ in master.network.instance.yards]
        for arc in np.flatnonzero(master.crewed).tolist():
            self.out[master.ends[arc][0]].append(arc)
        self.block_ends = master.network.arrays.block_ends

    def add_links(self, flows: Flows, values: Floats) -> int:
        """A block needs a whole train on each arc and at each end; all blocks on an arc need enough room."""
        master, added = self.master, 0
        carried = 1 - values[master.missed]
        for block in np.flatnonzero(carried > values[master.any_train] + LINK_BREACH).tolist()[
            :MOST_FIRST_TRAINS
        ]:
            master.program.row([(master.missed[block], 1), (master.any_train, 1)], lower=1)
            added += 1
        for key, shares in flows.items():
            trains = values[master.carrier(key)]
            for block, share in shares.items():
                if share > trains + LINK_BREACH and (block, key) not in self.linked:
                    self.linked.add((block, key))
                    master.add_cut(key, {block: 1}, 1, 0)
                    added += 1
            if key < master.arcs:
                load = np.fromiter(shares.values(), float) @ master.sizes[list(shares)] / master.limits[key]
                added += sum(
                    master.add_capacity(key, m) for m in np.flatnonzero(load > trains + LINK_BREACH).tolist()
                )
        return added

    def add_roundings(self, flows: Flows, values: Floats, job: Job) -> int:
        """Cuts that hold because trains, and the blocks on each, come in whole numbers."""
        added = sum(self._round_arc(key, shares, values) for key, shares in flows.items() if len(shares) > 1)
        seen: set[frozenset[int]] = set()
        for yard in range(len(self.out)):
            if job.halted or job.seconds_left == 0:
                break
            for yards in self._sets_around(yard, values):
                if yards not in seen:
                    seen.add(yards)
                    added += self._round_cut_set(yards, values)
        return added

    def _round_arc(self, key: int, shares: dict[int, float], values: Floats) -> bool:
        """The most broken residual-capacity or bin-packing inequality on one arc."""
        master = self.master
        trains = values[master.carrier(key)]
        blocks, used = np.array(list(shares)), np.fromiter(shares.values(), float)
        best: tuple[float, Floats, float, float] = (ROUNDING_BREACH, used, 0, 0)
        for sizes in _packings(master.sizes[blocks] / master.limits[key % master.arcs]):
            best = max(best, (sizes @ used - trains, sizes, 1, 0), key=lambda cut: cut[0])
            # Atamtürk and Rajan: if any residual-capacity inequality is broken, that of these blocks is.
            chosen = sizes * (used > trains % 1)
            whole = math.ceil(chosen.sum() - EPSILON)
            rest = chosen.sum() - (whole - 1)
            if 0.01 < rest < 1:
                upper = chosen.sum() - rest * whole
                breach = (chosen @ used - rest * trains - upper) / max(rest, 0.2)
                best = max(best, (breach, chosen, rest, upper), key=lambda cut: cut[0])
        breach, weights, per_train, upper = best
        if breach > ROUNDING_BREACH:
            master.add_cut(
                key,
                {b: w for b, w in zip(blocks.tolist(), weights.tolist(), strict=True) if w},
                per_train,
                upper,
            )
        return bool(breach > ROUNDING_BREACH)

    def _sets_around(self, yard: int, values: Floats) -> Iterator[frozenset[int]]:
        """Sets that grow from `yard`, each by the neighbour that most trains join to it."""
        master = self.master
        yards: set[int] = set()
        pull = {yard: 0.0}
        while pull and len(yards) < MOST_YARDS_IN_A_SET:
            yard = max(pull, key=pull.__getitem__)
            del pull[yard]
            yards.add(yard)
            yield frozenset(yards)
            for arc in self.out[yard]:
                if (to := master.ends[arc][1]) not in yards:
                    pull[to] = pull.get(to, 0) + values[master.passes[arc]] + values[master.passes[arc ^ 1]]

    def _round_cut_set(self, yards: frozenset[int], values: Floats) -> int:
        """The blocks that must leave a set of yards, or enter it, need so many whole trains across its edge."""
        master, added = self.master, 0
        leaving = np.array(
            [arc for yard in yards for arc in self.out[yard] if master.ends[arc][1] not in yards]
        )
        inside = np.zeros(len(self.out), dtype=bool)
        inside[list(yards)] = True
        origins, destinations = inside[self.block_ends].T
        for arcs, crossing in (
            (leaving, origins & ~destinations),
            (leaving ^ 1 if len(leaving) else leaving, ~origins & destinations),
        ):
            blocks = np.flatnonzero(crossing)
            if not len(arcs) or not len(blocks):
                continue
            columns = [*(master.passes[arc] for arc in arcs), *(master.missed[block] for block in blocks)]
            total = master.sizes[blocks].sum(axis=0)
            # Room on the arcs, plus the missed blocks, covers the total. No arc needs more room than that.
            cover = np.vstack([np.minimum(master.limits[arcs], total), master.sizes[blocks]])
            best: tuple[float, Floats, int] = (ROUNDING_BREACH, total, 0)
            for measure in range(3):
                for unit in set(cover[: len(arcs), measure].tolist()) - {0}:
                    needed = total[measure] / unit - EPSILON
                    if (rest := needed % 1) > 0.01 and needed < MOST_TRAINS:
                        whole, part = np.divmod(cover[:, measure] / unit, 1)
                        weights = whole + np.minimum(part / rest, 1)
                        breach = math.ceil(needed) - weights @ values[columns]
                        best = max(best, (breach, weights, math.ceil(needed)), key=lambda cut: cut[0])
            if best[0] > ROUNDING_BREACH:
                master.program.row(zip(columns, best[1].tolist(), strict=True), lower=best[2])
                added += 1
        return added


def _packings(shares: Floats) -> Iterator[Floats]:
    """Sizes of which one train holds at most 1: each measure's own, and Fekete and Schepers's roundings of them."""
    for sizes in shares.T:
        if sizes.any():
            yield sizes
            for parts in (1, 2, 3):
                yield np.maximum(np.ceil(sizes * (parts + 1) - EPSILON) - 1, 0) / parts
