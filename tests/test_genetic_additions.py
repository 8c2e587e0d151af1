"""What the genetic algorithms of blocking and formation add to their papers."""

import pickle

import pytest

import railga
from tests.conftest import ROOT

BLOCKING = railga.generate("blocking", yards=20, shipments=120)
FORMATION = railga.generate("formation", yards=15, shipments=80)


def total(instance, threads=1, **settings):
    chosen = {"population": 10} | settings
    return railga.solve(
        instance, method="ga", iterations=10, threads=threads, settings=chosen
    ).objective.total


def test_repair_gains_on_the_paper_s_blocking_and_local_steps_gain_on_that():
    assert total(BLOCKING) < total(BLOCKING, local_steps=0) < total(BLOCKING, repair=False)


def test_repair_finds_paths_that_are_not_listed():
    assert total(BLOCKING, max_paths=1) == pytest.approx(total(BLOCKING), rel=0.05)


def test_local_steps_gain_on_the_paper_s_formation():
    assert total(FORMATION) < total(FORMATION, local_steps=0)


@pytest.mark.parametrize("instance", [BLOCKING, FORMATION], ids=lambda instance: instance.problem)
def test_the_thread_count_does_not_change_the_result(instance):
    assert total(instance, threads=3) == total(instance)


@pytest.mark.parametrize("instance", [BLOCKING, FORMATION], ids=lambda instance: instance.problem)
def test_settings_that_were_pickled_without_the_additions_still_work(instance):
    old = pickle.loads((ROOT / f"tests/released/pickles/0.1.0/{instance.problem}.pickle").read_bytes())
    (settings,) = (each for each in old["settings"] if type(each).__name__ == "GaSettings")
    assert settings.local_steps is None
    result = railga.solve(instance, method="ga", iterations=1, settings=settings)
    assert railga.check(instance, result.plan).feasible
