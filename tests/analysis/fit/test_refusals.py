"""Days that are left out as a whole."""

import numpy as np
import pytest

from pipedrift.analysis.daily.bins import Bin
from pipedrift.analysis.fit.days import tabulate
from pipedrift.analysis.fit.refusals import Refusal
from tests.support.days import FLOW, LOSS, checked, day, loss, record, segment


@np.errstate(all="ignore")
def refusals(days, **keys):
    return [Refusal(code) for code in tabulate(days, segment(**keys)).refusal]


def on_a_line(number):
    """Return a day of one reading, from a pump that ran for a part of it."""
    share = 0.3 + 0.4 * (number * 0.37 % 1)
    one = Bin(1, share * FLOW, 15.0, share * LOSS, 0.0, 400e3)
    return day(number, bins=[one], read=1, spacing=86400.0)


@pytest.mark.parametrize(("unfit", "refusal"), [(8900, Refusal.NONE), (9100, Refusal.SLIVER)])
def test_a_tenth_of_the_running_readings_must_be_left(unfit, refusal):
    assert refusals([day(0, set_aside={"unsteady": unfit, "at_rest": 10**5})]) == [refusal]


@pytest.mark.parametrize(
    ("misfit", "of_loss", "refusal"),
    [(11e3, 100e3, Refusal.NONE), (13e3, 100e3, Refusal.MISFIT), (1.5e3, 5e3, Refusal.NONE)],
)
def test_a_misfit_must_be_large_beside_both_the_loss_and_the_accuracy(misfit, of_loss, refusal):
    assert refusals([day(0, check=checked(misfit=misfit, loss=of_loss))]) == [refusal]


def test_daily_averages_show_their_line_together_unless_they_are_said_to_be_instants():
    days = [on_a_line(n) for n in range(20)]
    assert refusals(days)[-1] is Refusal.AVERAGED
    assert refusals(days, spot_readings=True)[-1] is Refusal.NONE


def test_daily_readings_on_a_curve_are_kept_however_rough_the_main():
    flows = FLOW * (0.5 + np.arange(20) * 0.37 % 1)
    bins = [Bin(1, flow, 15.0, 3 * loss(flow), 0.0, 400e3) for flow in flows]
    days = [day(n, bins=[one], read=1, spacing=86400.0) for n, one in enumerate(bins)]
    assert refusals(days)[-1] is Refusal.NONE


@pytest.mark.parametrize(
    ("scale", "jitter", "refusal"),
    [(1.7, 0.04, Refusal.AVERAGED), (1.5, 0.04, Refusal.NONE), (1.7, 0.02, Refusal.NONE)],
)
def test_a_jittering_flow_with_far_too_much_loss_may_be_averages(scale, jitter, refusal):
    assert refusals(record([scale] * 3, flow_jitter=jitter))[-1] is refusal


def test_a_day_among_averages_only_escaped_the_test_until_a_week_has_passed_it():
    averaged = [day(n, flows=(), set_aside={"averaged": 200}) for n in range(20)]
    found = refusals(averaged + [day(n) for n in range(20, 28)])
    assert found[20:] == [Refusal.AVERAGED] * 6 + [Refusal.NONE] * 2


def test_an_erratic_flow_is_averages_once_a_fifth_of_the_days_were():
    def among(every):
        days = [day(n, flow_jitter=0.2) for n in range(29)]
        days[::every] = [day(n, flows=(), set_aside={"averaged": 9}) for n in range(0, 29, every)]
        return refusals(days)[-2]

    assert (among(4), among(7)) == (Refusal.AVERAGED, Refusal.NONE)


@pytest.mark.parametrize(
    ("offset", "refusal"), [(0.0, Refusal.NONE), (-2 * LOSS, Refusal.UNSIGNED)]
)
def test_a_negative_drop_on_a_main_that_reverses_is_a_sign_that_was_missed(offset, refusal):
    assert refusals([*record([1.0] * 5, unsigned=True), day(5, offset=offset)])[-1] is refusal


def test_a_day_that_fits_among_many_that_do_not_is_left_out_with_them():
    days = [day(n, check=checked(misfit=50e3 * (n % 3 > 0))) for n in range(1, 19)]
    assert set(refusals(days)) == {Refusal.MISFIT}
