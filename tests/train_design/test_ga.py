from itertools import permutations

import pytest

import railga
from railga.train_design import GaSettings, decode

INSTANCE = railga.generate("train-design", yards=15, blocks=30, seed=1)


def run(iterations=10, **settings):
    return railga.solve(INSTANCE, method="ga", iterations=iterations, seed=1, settings=settings)


def test_it_finds_the_best_order_of_a_few_blocks():
    instance = railga.generate("train-design", yards=8, blocks=5, seed=2)
    orders = permutations(block.id for block in instance.blocks)
    totals = [railga.check(instance, decode(instance, order)).objective.total for order in orders]
    assert railga.solve(instance, method="ga").objective.total == pytest.approx(min(totals))
    assert min(totals) < max(totals)


def test_generations_improve_on_the_first_population():
    assert run(60).objective.total < run(0).objective.total


def test_without_a_limit_it_stops_once_patience_runs_out():
    result = run(None, patience=7)
    assert (result.stop_reason, result.iterations) == ("converged", result.history[-1].iterations + 7)


def test_a_limit_is_used_up_unless_restarts_are_off():
    assert (run(80, patience=3).stop_reason, run(80, patience=3).iterations) == ("iterations", 80)
    assert run(80, patience=3, restart=False).stop_reason == "converged"


def test_without_crossover_or_mutation_nothing_new_appears():
    assert [at.iterations for at in run(30, crossover_rate=0, mutation_rate=0).history if at.iterations] == []


@pytest.mark.parametrize(
    "setting",
    [
        {"population": 12},
        {"tournament": 5},
        {"elites": 15},
        {"crossover_rate": 0.2},
        {"mutation_rate": (0.5, 1.0)},
        {"sorted_founders": 0},
        {"patience": 2},
    ],
)
def test_each_setting_reaches_the_search(setting):
    def course(result):
        return [(at.iterations, at.total) for at in result.history]

    assert course(run(25, **setting)) != course(run(25))


def test_wrong_settings_are_all_named():
    with pytest.raises(railga.InputError) as caught:
        GaSettings(populaton=5, mutation_rate=2, patience=0)
    assert len(caught.value.faults) == 3
    assert "did you mean 'population'?" in str(caught.value)
    with pytest.raises(railga.InputError, match="elites = 5 should be less than population = 5"):
        GaSettings(population=5, elites=5)
