"""Which wire goes where: field cables on the left, the two modules on the right."""

from .families import CONVERTER, Family
from .sheet import ROW, Sheet

_COLOURS = {
    "+": "#c62828", "+24 V": "#c62828", "BOARD 5V": "#c62828", "3V3": "#ef6c00",
    "0V": "black", "0 V": "black",
}  # fmt: skip
_SIGNAL = "#1565c0"

# Terminal block, what it is wired to, and that part's wire for each terminal.
_FIELD = (
    ("J1", "PS1: 24 V supply", {"+24 V": "+", "0 V": "−, earthed here only"}),
    (
        "J2",
        "P1: upstream, differential or only transducer",
        {"+": "supply +", "signal": "loop −, or output", "0 V": "0.5-4.5 V type only"},
    ),
    (
        "J3",
        "P2: downstream transducer",
        {"+": "supply +", "signal": "loop −, or output", "0 V": "0.5-4.5 V type only"},
    ),
    ("J4", "Meter", {"pulse": "contact or collector", "0 V": "common"}),
    ("J5", "DS18B20", {"+": "VDD", "data": "DQ", "0 V": "GND"}),
)


def wiring(family: Family) -> str:
    sheet = Sheet(f"pipedrift node: wiring for the {family.title}", (0, 3))
    y = 0.0
    for block, title, wires in _FIELD:
        y = _part(sheet, 0, y, title, [(pin, f"{block} {net}", net) for net, pin in wires.items()])
    bottom = y + 2.2
    board = [(pin, net, net) for net, pin in family.connections().items()]
    y = _part(sheet, 21, 0, f"A1: {family.title}", board)
    _part(sheet, 21, y, "U2: ADS1115 module", [(pin, net, net) for pin, net in CONVERTER.items()])
    sheet.box(9.5, 0.6, 17, bottom)
    sheet.text((9.5, 1.1), "Interface board (see the schematic)", size=12)
    bench = ", ".join(family.pin_name(f"adc{channel}") for channel in range(3))
    notes = (
        "Earth each cable's screen at the node, and cut it back at the sensor.",
        "Take off JP1 before plugging in USB, and put it back afterwards.",
        f"On the bench, without U2: P1, P2 and SUPPLY go to {bench}.",
    )
    for row, note in enumerate(notes):
        sheet.text((0, bottom - 1.2 - row * ROW), note)
    return sheet.svg()


def _part(sheet: Sheet, x: float, y: float, title: str, wires: list[tuple[str, str, str]]) -> float:
    """Draw a part with its (pin, terminal, net) wires, and return where the next one goes."""
    on_left = x == 0
    near, far = (x + 5.5, 9.5) if on_left else (x, 17)
    inward = 0.25 if on_left else -0.25
    sheet.text((x, y + 1.1), title, size=12)
    sheet.box(x, y + 0.6, x + 5.5, y - ROW * (len(wires) - 1) - 0.6)
    for pin, terminal, net in wires:
        sheet.wire((near, y), (far, y), colour=_COLOURS.get(net, _SIGNAL), width=2.2)
        sheet.text((near - inward, y), pin, "right" if on_left else "left")
        sheet.text((far + inward, y), terminal, "left" if on_left else "right")
        sheet.dot((near, y))
        sheet.dot((far, y))
        y -= ROW
    return y - 2
