from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from pipedrift.analysis.long_mains.chain import find_long_mains
from pipedrift.analysis.long_mains.ranking import rank_segments
from pipedrift.readings import Readings
from pipedrift.site.segment import Segment
from pipedrift.text.assessment import describe
from pipedrift.text.long_main import describe_long_main
from tests.support import long_main, truth
from tests.support.long_main import BAD, NAMES

WHOLE = long_main.TABLES[0] | {"id": "af", "downstream": "f.p1", "rise": "-6 m"}
WHOLE["length"] = f"{sum(pipe.length for pipe in long_main.PIPES.values())} m"
(MAIN,) = find_long_mains(Segment(**table) for table in [WHOLE, *long_main.TABLES])


def assessed(days=40, seed=0, leak=None, **faults):
    line = long_main.Line(seed, faults)
    day = np.arange(0.001, days, 900 / truth.DAY)
    pressures = line.pressures(day)
    flow = line.flow(day) * np.random.default_rng(seed).normal(1, 0.004, len(day))
    return {
        segment.id: truth.result_of(
            Readings(
                time=truth.START + day * truth.DAY,
                flow=flow,
                upstream=pressures[segment.upstream.node],
                downstream=pressures[segment.downstream.node],
                temperature=line.temperature(day),
                flow_imbalance=leak(day) if leak and segment.id == "ab" else None,
            ),
            segment,
        )
        for segment in MAIN.segments
    }


sound_sensors = cache(assessed)


def review_of(results):
    return describe_long_main(rank_segments(MAIN, results))


def described(results):
    return {name: describe(result) for name, result in results.items()}


def together(results):
    return described(rank_segments(MAIN, results).results)


def verdicts(review):
    return {ranked.segment: ranked.verdict for ranked in review.stretches}


def open_alerts(assessments):
    return {(n, alert.kind) for n in NAMES for alert in assessments[n].alerts if not alert.cleared}


def test_the_bad_segment_is_named_and_ranked_first():
    review = review_of(sound_sensors())
    assert verdicts(review) == dict.fromkeys(NAMES, "clear") | {BAD: "high"}
    assert [(s.rank, s.cost_rank) for s in review.stretches if s.segment == BAD] == [(1, 1)]
    assert review.summary.startswith(f"{BAD} loses")


def test_a_segment_over_the_whole_line_is_not_counted_again():
    results = sound_sensors()
    review = review_of(results)
    true = sum(pipe.excess_cost(40) for pipe in long_main.PIPES.values())
    assert review.overlaps == ["af"]
    assert results["af"].figures.excess_cost_per_year.value == pytest.approx(true, rel=0.15)
    assert review.excess_cost_per_year.value == pytest.approx(true, rel=0.1)


def test_the_grade_line_is_the_true_one_at_its_flow():
    results = sound_sensors()
    review = review_of(results)
    celsius = results["ab"].figures.reference.temperature_c
    weight = truth.water(celsius)[0] * truth.GRAVITY
    head = clean = 0
    for point, (name, pipe) in zip(review.grade_line[1:], long_main.PIPES.items(), strict=True):
        at_reference = replace(
            pipe,
            flow=truth.steady(review.reference_flow_m3_s),
            temperature=truth.steady(celsius),
        )
        head -= at_reference.loss(0.0, long_main.ROUGHNESS[name]) / weight
        clean -= at_reference.loss(0.0, long_main.CLEAN) / weight
        assert point.tap == f"{name[1]}.p1"
        assert point.head_m.value == pytest.approx(head, rel=0.01)
        assert truth.holds(point.head_m, head)
        assert point.clean_head_m == pytest.approx(clean, rel=0.001)


def test_a_segment_without_readings_is_not_judged_and_ends_the_line():
    review = review_of({n: a for n, a in sound_sensors().items() if n != "cd"})
    assert verdicts(review)["cd"] == "unknown"
    assert verdicts(review)[BAD] == "high"
    assert [point.head_m is not None for point in review.grade_line] == [True] * 3 + [False] * 3


@pytest.mark.parametrize("seed", range(4))
def test_sound_transducers_are_not_suspected(seed):
    results = sound_sensors(seed=seed) if seed else sound_sensors()
    assert together(results) == described(results)


def test_a_drifting_zero_is_named_and_leaves_the_roughness_alone():
    review = review_of(assessed(b=lambda day, _: 150 * day))
    assert [suspect.tap for suspect in review.suspect_taps] == ["b.p1"]
    assert "higher" in review.suspect_taps[0].message
    assert verdicts(review) == dict.fromkeys(NAMES, "clear") | {BAD: "high"}


@pytest.mark.parametrize("sign", [1, -1])
def test_a_drifting_span_is_blamed_on_the_sensor_not_the_pipe(sign):
    results = assessed(b=lambda day, pressure: sign * 0.002 * day * pressure)
    rougher = "bc" if sign > 0 else "ab"
    assert open_alerts(described(results)) & {(rougher, "growth"), (rougher, "cost")}

    revised, review = together(results), review_of(results)

    assert {alert for alert in open_alerts(revised) if alert[1] != "sensor"} == {(BAD, "cost")}
    assert any("b.p1" in alert.summary for alert in revised[rougher].alerts)
    assert [name for name, verdict in verdicts(review).items() if verdict == "sensor"] == [
        "ab",
        "bc",
    ]
    assert revised[rougher].excess_cost_per_year is None
    assert "b.p1" in revised[rougher].next_step


def test_a_slight_drift_does_not_hide_a_bad_segment():
    results = assessed(d=lambda day, pressure: 0.0003 * day * pressure)
    review = review_of(results)
    assert [suspect.tap for suspect in review.suspect_taps] == ["d.p1"]
    assert verdicts(review)[BAD] == "high"
    assert (BAD, "cost") in open_alerts(together(results))


def test_a_lasting_imbalance_between_two_meters_is_not_priced():
    leaking = describe(assessed(days=12, leak=truth.after(6, 0.02))["ab"])
    assert leaking.status == "unknown"
    assert "leak" in leaking.reason
    assert leaking.excess_cost_per_year is None
    assert [alert.kind for alert in leaking.alerts] == ["sensor"]


def test_a_blockage_that_moves_on_is_not_blamed_on_the_tap_between():
    def blockage(day, _):
        flow = long_main.Line().flow(day)
        return 6e3 * (flow / flow.mean()) ** 2

    results = assessed(a=blockage, b=lambda day, _: blockage(day, _) * (day > 25))
    assert review_of(results).suspect_taps == []
    assert ("bc", "step") in open_alerts(together(results))
