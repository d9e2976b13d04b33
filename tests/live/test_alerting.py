"""Real assessments, as they reach the alerts."""

import re
import time
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from pipedrift.events import LoggedEvent
from pipedrift.simulation.history import SimulatedTransducer
from tests.support.alerting import Desk
from tests.support.journal import DAY, START
from tests.support.live import CLEAN, ROUGH, measure, monitoring, segment, site_of


class Run:
    def __init__(self, site, monitor, history, desk):
        self.monitor, self._history, self._desk = monitor, history, desk
        desk.site = site

    def feed(self, main, first_day, end_day):
        self._history.journal.imports.add("a", measure(main, first_day, end_day))
        self.monitor.catch_up()

    def log_cleaning(self, day):
        self._history.journal.events.add("a", LoggedEvent("cleaned", START + day * DAY))

    def notices(self):
        """Return the notices sent so far, once the hold has passed."""
        self._desk.now = time.time()
        self._desk.wait(60, step=60)
        return self._desk.titles

    @property
    def last_body(self):
        return self._desk.notices[-1].body


@pytest.fixture
def run(tmp_path):
    site = site_of(tmp_path, segment("a", name="Hill main"))
    desk = Desk(site.storage.path)
    with monitoring(site) as (monitor, history), closing(desk.database):
        yield Run(site, monitor, history, desk)


def test_a_cost_alert_is_told_once_through_late_data_and_edits_until_cleaning(run, tmp_path):
    run.feed(ROUGH, 10, 16)
    assert run.notices() == ["Hill main: excess pumping cost"]
    raised, now = run.last_body.splitlines()[:2]
    assert raised.startswith("On 2023-11-27: Excess friction costs ")
    assert now.startswith("As of 2023-11-30: Roughness is 1.5 mm (")
    (first,) = run.monitor.alerts.list()
    run.feed(ROUGH, 0, 10)
    run.monitor.reload(site_of(tmp_path, segment("a", name="Hill main", diameter="301 mm")))
    run.feed(ROUGH, 16, 20)
    (moved,) = run.monitor.alerts.list()
    assert (moved.id, (first.raised - moved.raised).days) == (first.id, 10)
    assert len(run.notices()) == 1
    run.log_cleaning(20)
    run.feed(CLEAN, 20, 30)
    assert run.notices()[1:] == ["Cleared: Hill main: excess pumping cost"]
    (cleared,) = run.monitor.alerts.list()
    assert cleared.cleared == run.monitor.assessments.get("a").alerts[0].cleared


def test_history_that_arrives_in_pieces_tells_only_of_what_still_stands(run):
    for number, main in enumerate([ROUGH, CLEAN, ROUGH, CLEAN]):
        if main is CLEAN:
            run.log_cleaning(12 * number)
        run.feed(main, 12 * number, 12 * number + 12)
    assert len(run.monitor.assessments.get("a").alerts) >= 3
    assert run.notices() == []


def test_a_second_step_is_news_while_the_first_stands(run, tmp_path):
    run.monitor.reload(site_of(tmp_path, segment("a", alerts={})))
    valve = replace(CLEAN, minor_loss=lambda t: 25 * np.digitize((t - START) / DAY, [12, 24]))
    run.feed(valve, 0, 12)
    for day in range(12, 32):
        run.feed(valve, day, day + 1)
        run.notices()
    title = "a: sudden extra loss"
    assert run.notices() == [title, f"Cleared: {title}", title]


def test_an_alert_that_a_corrected_site_file_undoes_is_withdrawn(run, tmp_path):
    run.feed(ROUGH, 0, 6)
    run.notices()
    run.monitor.reload(site_of(tmp_path, segment("a", baseline_roughness="1.5 mm")))
    run.monitor.catch_up()
    assert len(run.notices()) == 2
    assert run.last_body.startswith("Withdrawn")


def test_a_us_site_is_told_in_its_own_units(run, tmp_path):
    run.monitor.reload(site_of(tmp_path, segment("a"), units="us"))
    drifting = SimulatedTransducer(zero=lambda t: 600 * np.maximum((t - START) / DAY - 10, 0))
    run.feed(replace(ROUGH, upstream=drifting), 0, 40)
    alerts = {alert.kind: alert for alert in run.monitor.alerts.list(open_only=True)}
    assert " psi (" in alerts["sensor"].figure
    assert "millifeet" in alerts["cost"].standing
    assert not re.search(r"kPa|\bmm\b", "".join(a.model_dump_json() for a in alerts.values()))


def test_a_removed_segment_leaves_no_row_and_no_open_alert(run, tmp_path):
    run.feed(ROUGH, 0, 6)
    assert run.monitor.alerts.count_open() == 1
    run.monitor.reload(site_of(tmp_path))
    run.monitor.catch_up()
    assert run.monitor.alerts.count_open() == 0
    assert run.monitor.assessments.page().rows == []
    assert run.monitor.assessments.get("a") is None


def test_a_fall_is_told_as_a_possible_leak_and_withdrawn_when_the_cleaning_is_logged(run):
    run.feed(ROUGH, 0, 10)
    run.notices()
    run.feed(CLEAN, 10, 16)
    assert "Hill main: possible leak" in run.notices()
    run.log_cleaning(10)
    run.monitor.catch_up()
    assert run.notices()[-1].endswith("Hill main: possible leak")
    assert all(alert.cleared for alert in run.monitor.alerts.list())
