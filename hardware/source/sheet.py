"""A schemdraw drawing on which everything is placed by coordinates."""

from itertools import pairwise

import schemdraw
from schemdraw import elements
from schemdraw.elements import Element2Term

from .parts import label

Point = tuple[float, float]
ROW = 0.8
_LEG = 2.4
# schemdraw's background is a CSS style, which only browsers draw.
_PAPER = '<rect x="-2000" y="-2000" width="4000" height="4000" fill="white" />'


class Sheet:
    def __init__(self, title: str, at: Point) -> None:
        self._drawing = schemdraw.Drawing(canvas="svg", show=False)
        self._drawing.config(fontsize=11, lw=1.3, margin=0.6, inches_per_unit=0.42)
        self.text(at, title, size=18)

    def svg(self) -> str:
        return self._drawing.get_imagedata("svg").decode().replace(">", f">{_PAPER}", 1) + "\n"

    def add(self, element: elements.Element) -> None:
        self._drawing.add(element)

    def text(
        self, at: Point, words: str, align: schemdraw.types.Halign = "left", size: int = 11
    ) -> None:
        # Centred by hand, because viewers do not agree on where a text's middle is.
        lift = 0.05 * words.count("\n") - 0.22
        anchor = elements.Label().at((at[0] - 0.1, at[1] + lift)).theta(0)
        self.add(anchor.label(words, halign=align, valign="base", fontsize=size, ofst=0))

    def wire(self, *points: Point, colour: str = "black", width: float = 1.3) -> None:
        for start, end in pairwise(points):
            self.add(elements.Line(lw=width).endpoints(start, end).color(colour))

    def box(self, left: float, top: float, right: float, bottom: float) -> None:
        self.wire((left, top), (right, top), (right, bottom), (left, bottom), (left, top))

    def dot(self, at: Point) -> None:
        self.add(elements.Dot().at(at))

    def ground(self, at: Point) -> None:
        self.add(elements.Ground().at(at).theta(0))

    def rail(self, at: Point, name: str) -> None:
        self.add(elements.Vdd().at(at).theta(0).label(name))

    def terminal(self, at: Point, name: str) -> None:
        self.add(elements.Dot(open=True, radius=0.13).at(at))
        self.text((at[0] - 0.3, at[1]), name, "right")

    def net(self, at: Point, name: str) -> None:
        self.add(elements.Arrowhead(headwidth=0.22).at(at).theta(0))
        self.text((at[0] + 0.2, at[1]), name)

    def series(self, part: Element2Term, ref: str, at: Point) -> None:
        """Draw a part that runs to the right."""
        x, y = at
        self.add(part.endpoints(at, (x + _LEG, y)))
        self.text((x + _LEG / 2, y + 1.05), label(ref), "center")

    def shunt(self, part: Element2Term, ref: str, at: Point) -> None:
        """Draw a part from ground up to a wire."""
        x, y = at
        self.add(part.endpoints((x, y - _LEG), at))
        self.ground((x, y - _LEG))
        self.dot(at)
        self.text((x + 0.45, y - _LEG / 2), label(ref))

    def pull_up(self, part: Element2Term, ref: str, at: Point) -> None:
        x, y = at
        self.add(part.endpoints(at, (x, y + _LEG)))
        self.rail((x, y + _LEG), "3V3")
        self.dot(at)
        self.text((x + 0.45, y + _LEG / 2), label(ref))

    def clamp(self, ref: str, at: Point) -> None:
        self.shunt(elements.Schottky(), ref, at)
        self.pull_up(elements.Schottky(), ref, at)
