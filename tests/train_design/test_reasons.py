import pytest

import railga
from tests.train_design.small import railway


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (railway({"AB": 10, "BC": 10}, ["AC"], ["AB"]), "no crew segment reaches yard C"),
        (railway({"AB": 10, "CD": 10}, ["AC"]), "no track joins A and C"),
        (
            railway({"AB": 1, "BC": 1, "CD": 1}, ["AC"], ["AB", "CD"]),
            "no crew segment reaches yard C from yard A",
        ),
        (railway({"AB": (10, None, None, 0)}, ["AB"]), "link A - B is closed"),
        (railway({"AB": 10, "BC": (10, 9)}, ["AC"]), "its length is 10 and link B - C has max_length 9"),
        (railway({"AB": (10, None, 2.5)}, ["AB"]), "its weight is 10 and link A - B has max_weight 2.5"),
        (
            railway({"AB": (10, 15, None, 1)}, ["AB", "AB"]),
            "capacity is used up on link A - B (max_trains 1)",
        ),
        (
            railway({"AB": 10}, ["AB"], missed_car_cost=1),
            "costs more to carry from A to B (600) than to miss (10)",
        ),
        (railway({"AB": 10}, ["AB"], max_blocks_per_train=0), "max_blocks_per_train is 0"),
        (
            railway({"AB": 1, "BC": 1}, ["AB"], ["ABC"], max_work_events_per_train=0),
            "max_work_events_per_train",
        ),
    ],
)
def test_a_missed_block_has_a_reason_that_names_the_cause(instance, reason):
    (missed,) = railga.solve(instance, iterations=3).plan.missed
    assert reason in missed.reason


def test_no_blocks_give_an_empty_plan():
    result = railga.solve(railway({"AB": 10}, []))
    assert (result.plan, result.objective.total) == (railga.train_design.Plan(), 0)
