"""The checkers' shortest paths against Floyd and Warshall's."""

import math
from itertools import pairwise, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from railga.network.distances import Distances

YARDS = "ABCDEFG"
ends = st.frozensets(st.sampled_from(YARDS), min_size=2, max_size=2)


@given(st.dictionaries(ends, st.sampled_from([1.0, 0.0, 2.5, 0.1, 7.0]), max_size=12))
def test_distances_and_ways_are_the_shortest(lengths):
    least = {
        (a, b): 0.0 if a == b else lengths.get(frozenset((a, b)), math.inf) for a, b in product(YARDS, YARDS)
    }
    for via, a, b in product(YARDS, YARDS, YARDS):
        least[a, b] = min(least[a, b], least[a, via] + least[via, b])
    links = [(*sorted(pair), length) for pair, length in lengths.items()]
    singly, together, ways = Distances(links), Distances(links).prepare(least), Distances(links).ways(least)
    for pair, distance in least.items():
        assert singly.between(*pair) == together.between(*pair) == pytest.approx(distance)
        way = ways[pair]
        assert (way[:1] + way[-1:] == list(pair)) == (distance < math.inf)
        assert not way or sum(lengths[frozenset(hop)] for hop in pairwise(way)) == pytest.approx(distance)
