import pytest

from pipedrift.alerts.model import utc
from tests.support.alerting import finding
from tests.support.journal import DAY, START

FAR_FUTURE = 2**33


def test_one_notice_on_raising_and_one_on_clearing(desk):
    desk.find(finding())
    desk.wait(600)
    desk.find()
    desk.wait(600)
    assert desk.titles == ["m0: cost", "Cleared: m0: cost"]
    assert [(topic, sent["event"], sent["id"]) for topic, sent in desk.published] == [
        ("pipedrift/v1/alerts", "raised", 1),
        ("pipedrift/v1/alerts", "cleared", 1),
    ]


def test_a_notice_gives_figure_cause_next_step_local_time_and_link(make_desk):
    desk = make_desk(timezone="Asia/Tokyo", http={"url": "https://mains.example.org"})
    desk.find(finding())
    desk.wait(60)
    assert desk.notices[0].body.splitlines() == [
        "3,000 EUR (2,500 to 3,600)",
        "",
        "Likely cause: Slime.",
        "Next step: Pig it.",
        "",
        "Raised: 2023-11-15 09:00 JST",
        "https://mains.example.org/segments/m0",
    ]


@pytest.mark.parametrize("mains", [1, 9])
def test_a_simulated_site_says_so(make_desk, mains):
    desk = make_desk(mains=mains, simulated=True)
    for n in range(mains):
        desk.find(finding(f"m{n}"), segment=f"m{n}")
    desk.wait(60)
    (notice,) = desk.notices
    assert "simulated" in notice.title
    assert notice.body.startswith("This site is simulated")
    assert desk.published[0][1]["simulated"] is True


@pytest.mark.parametrize("shift", [-9 * DAY, 9 * DAY])
def test_a_date_that_moves_is_the_same_alert(desk, shift):
    desk.find(finding())
    desk.wait(60)
    desk.find(finding(raised=START + shift, figure="More."))
    desk.wait(60)
    (alert,) = desk.book.list()
    assert (alert.id, alert.raised, alert.figure) == (1, utc(START + shift), "More.")
    assert len(desk.notices) == 1


def test_an_alert_that_ends_before_it_is_told_is_never_told(desk):
    desk.find(finding())
    desk.wait(10)
    desk.find()
    desk.wait(600)
    assert desk.notices == desk.published == []


def test_a_clearing_that_is_taken_back_is_never_told(desk):
    desk.find(finding())
    desk.wait(60)
    desk.book.acknowledge(1, "ana")
    desk.find()
    desk.wait(10)
    desk.find(finding())
    desk.wait(600)
    assert desk.titles == ["m0: cost"]
    assert [(a.cleared, a.acknowledged_by) for a in desk.book.list()] == [(None, "ana")]


def test_news_waits_while_its_backlog_arrives_but_not_for_ever(make_desk):
    desk = make_desk(mains=2)
    desk.find(finding("m0"), segment="m0")
    desk.find(finding("m1"), segment="m1")
    told_at = {}
    for seconds in range(20, 4000, 20):
        desk.tracker.unsettle({"m0"}, desk.now)
        desk.wait(20, step=20)
        told_at = dict.fromkeys(desk.titles, seconds) | told_at
    assert told_at == {"m1: cost": 300, "m0: cost": 3600}


def test_many_alerts_make_one_digest_with_the_rare_one_first(make_desk):
    desk = make_desk(mains=60)
    for n in range(60):
        desk.find(finding(f"m{n}", "step" if n == 50 else "cost"), segment=f"m{n}")
        desk.wait(2, step=2)
    desk.wait(60)
    assert desk.titles == ["Alerts: 60 raised"]
    assert desk.notices[0].body.startswith("m50: step\n")
    assert "And 40 more." in desk.notices[0].body
    assert len(desk.published) == 60


def test_reminders_go_on_until_acknowledged(make_desk):
    desk = make_desk(notices={"remind_every": "1 h"})
    desk.find(finding())
    desk.wait(9000, step=60)
    desk.book.acknowledge(1, "ana")
    desk.wait(9000, step=60)
    desk.find()
    desk.wait(60)
    assert desk.titles == ["m0: cost", *2 * ["Still open: m0: cost"], "Cleared: m0: cost"]


def test_silence_covers_an_alerts_return_and_then_lets_what_stands_through(desk):
    desk.find(finding())
    desk.book.silence(1, START + 1000, "ana")
    desk.wait(100)
    desk.find()
    desk.wait(100)
    desk.find(finding(raised=desk.now), finding(kind="step"))
    desk.wait(700)
    assert desk.titles == ["m0: step"]
    desk.wait(200)
    assert desk.titles == ["m0: step", "m0: cost"]


def test_silence_can_be_lifted(desk):
    desk.find(finding())
    assert desk.book.silence(1, FAR_FUTURE, "ana").silenced_until == utc(FAR_FUTURE)
    desk.wait(600)
    assert desk.notices == []
    assert desk.book.silence(1, None, "ana").silenced_until is None
    desk.wait(10)
    assert desk.titles == ["m0: cost"]


def test_a_restart_at_any_stage_neither_loses_nor_repeats(desk):
    for findings in ([finding()], [finding()], [], []):
        desk.find(*findings)
        for _ in range(4):
            desk.restart()
            desk.wait(10)
    assert desk.titles == ["m0: cost", "Cleared: m0: cost"]


def test_the_list_has_open_alerts_first_and_filters_by_segment(make_desk):
    desk = make_desk(mains=3)
    for n in range(3):
        desk.find(finding(f"m{n}", raised=START + n), segment=f"m{n}")
    desk.find(segment="m2")

    def listed(**options):
        return [alert.segment for alert in desk.book.list(**options)]

    assert listed() == ["m1", "m0", "m2"]
    assert listed(open_only=True, segments=["m0", "m2"]) == ["m0"]
    assert listed(limit=1, offset=1) == ["m0"]
    assert desk.book.count_open() == 2


@pytest.mark.parametrize("alert_id", [7, 10**30])
def test_an_unknown_alert_is_a_key_error(desk, alert_id):
    with pytest.raises(KeyError):
        desk.book.acknowledge(alert_id, "ana")
    with pytest.raises(KeyError):
        desk.book.silence(alert_id, FAR_FUTURE, "ana")
