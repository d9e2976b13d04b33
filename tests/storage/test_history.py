from datetime import UTC, datetime

import numpy as np
import pytest

from pipedrift.errors import UserError
from pipedrift.events import LoggedEvent
from pipedrift.readings import Readings
from pipedrift.site.load import build_site
from pipedrift.storage.history import History
from tests.support.journal import DAY, PIPE, START, add_records, one_main_site, record

FIRST_DAY = START // DAY


@pytest.fixture
def site(tmp_path):
    return one_main_site(tmp_path)


@pytest.fixture
def north(site):
    return site.segments[0]


@pytest.fixture
def history(journal):
    return History(journal)


def from_file(times, flow=0.05):
    times = np.array(times, float)
    return Readings(time=times, flow=np.full(len(times), flow), head_loss=np.ones(len(times)))


def new_year(year):
    return int(datetime(year, 1, 1, tzinfo=UTC).timestamp())


def test_no_data_is_an_empty_history(history, north):
    assert len(history.readings(north)) == 0
    assert history.days(north) == []


def test_records_come_back_in_time_order_across_logs(journal, history, north):
    add_records(journal, "a", [record(3), record(1, temp=12.5, flags=1)])
    add_records(journal, "a", [record(2)], log="wiped")
    readings = history.readings(north)
    assert readings.upstream.tolist() == [600_001, 600_002, 600_003]
    np.testing.assert_equal(readings.temperature, [12.5, np.nan, np.nan])
    assert readings.flags.tolist() == [1, 0, 0]
    assert readings.pressure_drop is None


def test_a_period_includes_its_start_but_not_its_end(journal, history, north):
    add_records(journal, "a", map(record, range(5)))
    journal.imports.add("north", from_file([START - 120, START - 60]))
    times = history.readings(north, START - 60, START + 120).time
    assert times.tolist() == [START - 60, START, START + 60]


def test_importing_again_doubles_nothing(journal, history, north):
    times = START + np.arange(0, 3 * DAY, 300.0)
    assert journal.imports.add("north", from_file(times)) == (864, 0, 0)
    cursor = journal.state.get("serial")
    assert journal.imports.add("north", from_file(times[::-1])) == (0, 0, 864)
    assert journal.changes(cursor) == []
    assert journal.imports.add("north", from_file([START, START + 1], flow=0.06)) == (1, 1, 0)
    assert history.readings(north).flow[:3].tolist() == [0.06, 0.06, 0.05]
    assert len(history.readings(north)) == 865


def test_importing_nothing_adds_nothing(journal):
    assert journal.imports.add("north", from_file([])) == (0, 0, 0)


def test_a_field_test_cannot_be_imported(journal):
    with pytest.raises(UserError, match="no times"):
        journal.imports.add("north", Readings(flow=np.ones(3)))


def test_live_records_win_where_an_import_overlaps_them(journal, history, north):
    add_records(journal, "a", [record(2), record(3)])
    journal.imports.add("north", from_file(START + np.array([60, 90, 120, 180, 240])))
    readings = history.readings(north)
    assert (readings.time - START).tolist() == [60, 120, 180, 240]
    assert readings.flow.tolist() == [0.05, 0.07, 0.07, 0.05]


def test_changes_name_each_touched_day_once(journal, history, site):
    add_records(journal, "a", [record(1), record(1500)])
    add_records(journal, "other", [record(9000)])
    first = history.changes(site)
    assert first.days == {"north": {FIRST_DAY, FIRST_DAY + 1}}
    assert first.late == {"north"}

    add_records(journal, "a", [record(1)])
    assert history.changes(site, first.cursor) == (first.cursor, {}, set())

    journal.events.add("north", LoggedEvent("cleaned", START))
    second = history.changes(site, first.cursor)
    assert second.days == {"north": set()}

    journal.imports.add("north", from_file([START - 1]))
    assert history.changes(site, second.cursor).days == {"north": {FIRST_DAY - 1}}


def test_a_fresh_record_is_not_late(journal, history, site):
    add_records(journal, "a", [record(1, t=int(datetime.now(UTC).timestamp()))])
    assert history.changes(site).late == set()


def test_taps_on_two_nodes_are_joined_the_same_by_day_as_whole(journal, history, tmp_path):
    sources = {"upstream": "a.p1", "downstream": "b.p1", "flow": "a"}
    site = build_site({"segment": [{"id": "long", **sources, **PIPE}]}, tmp_path)
    add_records(journal, "a", [record(seq, p1=600e3) for seq in range(1400, 1480)])
    add_records(journal, "b", [record(seq, p1=540e3) for seq in range(1400, 1480)])
    whole = history.readings(site.segments[0])
    assert set(whole.upstream - whole.downstream) == {60e3}
    days = [history.readings(site.segments[0], t, t + DAY) for t in (START, START + DAY)]
    assert np.concatenate([day.time for day in days]).tolist() == whole.time.tolist()
    assert history.changes(site).days["long"] == set(range(FIRST_DAY - 1, FIRST_DAY + 3))


@pytest.mark.parametrize("year", [1970, 1993, 2000, 2021])
def test_an_unset_clock_leaves_history_once_true_times_arrive(journal, history, site, north, year):
    add_records(journal, "a", [record(seq, t=new_year(year) + 60 * seq) for seq in (1, 2)])
    cursor = history.changes(site).cursor
    add_records(journal, "a", [record(3)])
    assert history.readings(north).time.tolist() == [START + 180]
    assert history.days(north) == [FIRST_DAY]
    assert new_year(year) // DAY in history.changes(site, cursor).days["north"]
    assert journal.records.count() == 3


@pytest.mark.parametrize(
    "days", [range(0, 200, 5), range(-30, 30), range(10, 20)], ids=["long", "through", "later"]
)
def test_a_real_history_around_january_2021_stays(journal, history, north, days):
    times = [new_year(2021) + DAY * day for day in days] + [START]
    add_records(journal, "a", [record(seq, t=t) for seq, t in enumerate(times)])
    assert history.readings(north).time.tolist() == times
