"""The lower level on the RAS data, called from Python. Run by `make microbench`."""

import random

import pytest

import railga
from benches.common import ras, require_release_build
from railga.train_design import DecodeSettings
from railga.train_design.network import Network


@pytest.fixture(scope="module", params=[1, 2], ids=["ras1", "ras2"])
def network(request):
    require_release_build()
    return Network(railga.read(ras(request.param)))


def shuffled(network):
    return random.Random(1).sample(range(len(network.instance.blocks)), len(network.instance.blocks))


def test_decode(benchmark, network):
    (_, legs), _ = benchmark(network.core.decode, shuffled(network), DecodeSettings())
    assert len(legs) > 200


def test_labelling_of_100_blocks(benchmark, network):
    order = shuffled(network)
    plan, _ = network.core.decode(order[100:], DecodeSettings())
    assert len(benchmark(network.core.quotes, plan, order[:100], 60)) == 100


def test_expansion_of_a_whole_plan(benchmark, network):
    plan, _ = network.core.decode(shuffled(network), DecodeSettings())
    assert benchmark(network.core.quotes, plan, [], 60) == []
