"""Real loggers' exports, checked against pandas given each file's format outright."""

import numpy as np
import pandas as pd
import pytest

from pipedrift.errors import UserError
from pipedrift.files.read import read_file
from pipedrift.site.columns import Columns


@pytest.fixture
def exports(reference_data):
    return reference_data / "logger-exports"


def read(path, **columns):
    (sheet,) = read_file(path, Columns(**columns), None, lambda name, share: None)
    (block,) = sheet.blocks
    return block


def seconds(stamps, form):
    return (pd.to_datetime(stamps, format=form) - pd.Timestamp(0)).dt.total_seconds()


def test_hobo(exports):
    block = read(exports / "hobo.csv", upstream_pressure="Abs Pres")
    table = pd.read_csv(exports / "hobo.csv", skiprows=1)
    np.testing.assert_equal(block.time, seconds(table.iloc[:, 0], "%Y/%m/%d %H:%M:%S") + 4 * 3600)
    absolute = block.values["upstream_pressure"] + 101325
    np.testing.assert_allclose(absolute, table.iloc[:, 1] * 6894.757293)
    np.testing.assert_allclose(block.values["temperature"], table.iloc[:, 2])
    assert block.zoned


def test_keller(exports):
    with pytest.raises(UserError, match='column "P1": no unit'):
        read(exports / "keller.txt")
    block = read(exports / "keller.txt", units={"pressure": "bar"})
    table = pd.read_csv(exports / "keller.txt", sep="\t", decimal=",")
    np.testing.assert_equal(block.time, seconds(table["Date/Time"], "%d/%m/%Y %H:%M:%S").values)
    np.testing.assert_allclose(block.values["upstream_pressure"], table["P1"] * 1e5)
    assert list(block.values) == ["upstream_pressure"]


def test_solinst(exports):
    block = read(exports / "solinst.csv", upstream_pressure="LEVEL")
    table = pd.read_csv(exports / "solinst.csv", skiprows=11, encoding="cp1252")
    whole = seconds(table["Date"] + table["Time"], "%Y/%m/%d%H:%M:%S")
    np.testing.assert_equal(block.time, (whole + table["ms"] / 1000).values)
    np.testing.assert_allclose(block.values["upstream_pressure"], table["LEVEL"] * 9806.65)
    np.testing.assert_allclose(block.values["temperature"], table["TEMPERATURE"])
