from dataclasses import fields

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipedrift.files.export import clean_csv
from pipedrift.readings import Readings
from tests.support.exports import HEADER, Files, rows

NUMBERS = [field.name for field in fields(Readings) if field.name not in ("time", "flags")]


def assert_reads_back(files, readings):
    again = files.read("".join(clean_csv(readings)))
    for field in fields(Readings):
        np.testing.assert_equal(getattr(again, field.name), getattr(readings, field.name))


def test_the_header_and_units_are_those_of_clean_csv(files):
    lines = "".join(clean_csv(files.read(rows()))).splitlines()
    assert lines[:2] == [",".join(HEADER), "2025-03-11T22:00:00Z,1200.25,950.5,70.125,12.5"]


@given(st.lists(st.floats(-1e30, 1e30) | st.just(np.nan), max_size=12))
def test_every_column_reads_back_bit_for_bit(tmp_path_factory, numbers):
    column = np.array([1.234, *numbers])
    readings = Readings(
        time=1_750_000_000 + np.arange(len(column)) // 2 * 0.25,
        flags=np.arange(len(column)),
        **{name: np.roll(column, shift) for shift, name in enumerate(NUMBERS)},
    )
    assert_reads_back(Files(tmp_path_factory.getbasetemp()), readings)


@pytest.mark.parametrize("alive", [{}, {"upstream": np.array([5e5])}])
def test_a_record_of_dead_sensors_reads_back(files, alive):
    time, flags = np.array([1.75e9]), np.array([12])
    assert_reads_back(files, Readings(time=time, flow=np.array([np.nan]), flags=flags, **alive))
