"""The type of arithmetic that takes a float or an array. Only type checkers import this."""

from typing import TypeVar

from numpy import float64
from numpy.typing import NDArray

Number = TypeVar("Number", float, NDArray[float64])
