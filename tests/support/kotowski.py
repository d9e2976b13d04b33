"""Kotowski and Wójtowicz's 33 measured points, with the results that they printed."""

import csv
from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).parents[2] / "examples" / "kotowski"


class Point(NamedTuple):
    flow: float
    head_loss: float
    temperature: float
    velocity: float
    reynolds: float
    friction_factor: float
    roughness_mm: float
    manning_n_11: float
    manning_n_12: float


def _rows(name):
    return list(csv.reader((FOLDER / name).read_text().splitlines()))[1:]


POINTS = [
    Point(*map(float, measured + printed))
    for measured, printed in zip(_rows("points.csv"), _rows("printed.csv"), strict=True)
]
