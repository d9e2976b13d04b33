"""The circuit."""

from schemdraw import logic
from schemdraw.elements import Capacitor, Fuse, ResistorIEC, Schottky, Switch, Zener

from .families import CONVERTER, Family
from .parts import label
from .sheet import ROW, Sheet


def schematic(family: Family) -> str:
    sheet = Sheet(f"pipedrift node: schematic for the {family.title}", (-2, 5))
    sheet.text(
        (-2, 4),
        "Nets of one name are joined. The ground symbol is 0V. Join unused inputs of U2 to 0V.",
    )
    _power(sheet, 0)
    _current_input(sheet, -7.5)
    _voltage_input(sheet, 22, -7.5)
    _transducer_supply(sheet, 22, -14.5)
    _thermometer(sheet, -19.5)
    _meter(sheet, -30.5, family)
    board = {pin: net for net, pin in family.connections().items()}
    _module(sheet, 18, -21, f"A1  {family.title}", board)
    _module(sheet, 28, -21, "U2  ADS1115 module", CONVERTER)
    return sheet.svg()


def _power(sheet: Sheet, y: float) -> None:
    sheet.text((-2, y + 2.6), "Power", size=14)
    sheet.terminal((0, y), "J1 +24 V")
    _ground_terminal(sheet, 0, y - 2.4, "J1 0 V")
    sheet.series(Fuse(), "F1", (0.13, y))
    sheet.series(Schottky(), "D1", (2.5, y))
    sheet.wire((4.9, y), (12, y))
    sheet.shunt(Zener(), "D2", (6, y))
    sheet.shunt(Capacitor(polar=True, reverse=True), "C1", (9.5, y))
    sheet.rail((9.5, y), "24V")
    sheet.box(12, y + 0.9, 15.5, y - 0.9)
    sheet.text((13.75, y), f"{label('U1')} regulator", "center")
    sheet.wire((13.75, y - 0.9), (13.75, y - 2.4))
    sheet.ground((13.75, y - 2.4))
    sheet.wire((15.5, y), (19, y))
    sheet.shunt(Capacitor(), "C2", (17, y))
    sheet.rail((17, y), "5V")
    sheet.series(Switch(nc=True), "JP1", (19, y))
    sheet.series(Schottky(), "D3", (21.4, y))
    sheet.net((23.8, y), "BOARD 5V")


def _current_input(sheet: Sheet, y: float) -> None:
    sheet.text((-2, y + 2.6), "4-20 mA input: one for J2 (P1), one for J3 (P2)", size=14)
    sheet.terminal((0, y), "+")
    sheet.wire((0.13, y), (3, y))
    sheet.shunt(Zener(), "D10", (1.5, y))
    sheet.series(ResistorIEC(), "R10", (3, y))
    sheet.rail((5.4, y), "24V")
    y -= 4.5
    sheet.terminal((0, y), "signal")
    sheet.wire((0.13, y), (6.5, y))
    sheet.shunt(Zener(), "D11", (1.5, y))
    sheet.shunt(ResistorIEC(), "R11", (5, y))
    sheet.series(ResistorIEC(), "R12", (6.5, y))
    sheet.wire((8.9, y), (15, y))
    sheet.shunt(Capacitor(), "C10", (9.5, y))
    sheet.clamp("D12", (12.2, y))
    sheet.net((15, y), "P1 or P2")


def _voltage_input(sheet: Sheet, x: float, y: float) -> None:
    sheet.text((x - 2, y + 2.6), "0.5-4.5 V input: in place of a 4-20 mA input", size=14)
    sheet.terminal((x, y + 1.2), "+")
    sheet.wire((x + 0.13, y + 1.2), (x + 1, y + 1.2))
    sheet.net((x + 1, y + 1.2), "5VS")
    sheet.terminal((x, y), "signal")
    _ground_terminal(sheet, x, y - 2.4, "0 V")
    sheet.wire((x + 0.13, y), (x + 2, y))
    _divider(sheet, x + 2, y, ("D20", "R20", "R21", "C20"), "P1 or P2")


def _transducer_supply(sheet: Sheet, x: float, y: float) -> None:
    sheet.text((x - 2, y + 2.6), "Supply of the 0.5-4.5 V transducers", size=14)
    sheet.rail((x - 1, y), "5V")
    sheet.series(Fuse(), "F2", (x - 1, y))
    sheet.wire((x + 1.4, y), (x + 2, y))
    sheet.rail((x + 2, y), "5VS")
    _divider(sheet, x + 2, y, ("D4", "R1", "R2", "C3"), "SUPPLY")


def _divider(sheet: Sheet, x: float, y: float, refs: tuple[str, str, str, str], net: str) -> None:
    suppressor, upper, lower, capacitor = refs
    sheet.shunt(Zener(), suppressor, (x, y))
    sheet.wire((x, y), (x + 1, y))
    sheet.series(ResistorIEC(), upper, (x + 1, y))
    sheet.wire((x + 3.4, y), (x + 8.5, y))
    sheet.shunt(ResistorIEC(), lower, (x + 4, y))
    sheet.shunt(Capacitor(), capacitor, (x + 6.7, y))
    sheet.net((x + 8.5, y), net)


def _thermometer(sheet: Sheet, y: float) -> None:
    sheet.text((-2, y + 2.9), "Thermometer", size=14)
    y -= 1
    sheet.terminal((0, y + 1.4), "J5 +")
    sheet.series(ResistorIEC(), "R42", (0.13, y + 1.4))
    sheet.rail((2.53, y + 1.4), "3V3")
    sheet.terminal((0, y), "J5 data")
    _ground_terminal(sheet, 0, y - 2.4, "J5 0 V")
    sheet.wire((0.13, y), (5.5, y))
    sheet.pull_up(ResistorIEC(), "R40", (4, y))
    sheet.series(ResistorIEC(), "R41", (5.5, y))
    sheet.wire((7.9, y), (12, y))
    sheet.clamp("D40", (9, y))
    sheet.net((12, y), "1WIRE")


def _meter(sheet: Sheet, y: float, family: Family) -> None:
    sheet.text((-2, y + 3), "Meter", size=14)
    sheet.terminal((0, y), "J4 pulse")
    _ground_terminal(sheet, 0, y - 2.4, "J4 0 V")
    sheet.wire((0.13, y), (4.5, y))
    sheet.shunt(Zener(), "D30", (2.2, y))
    sheet.pull_up(ResistorIEC(), "R30", (2.2, y))
    sheet.series(ResistorIEC(), "R31", (4.5, y))
    sheet.wire((6.9, y), (12.5, y))
    sheet.shunt(Capacitor(), "C30", (7.5, y))
    sheet.clamp("D31", (10, y))
    _buffer(sheet, 12.5, y, "1", "6")
    sheet.wire((14.9, y), (17, y))
    sheet.dot((15.6, y))
    sheet.wire((15.6, y), (15.6, y - 2), (16.5, y - 2))
    sheet.net((16.5, y - 2), "PULSE")
    sheet.series(ResistorIEC(), "R32", (17, y))
    sheet.wire((19.4, y), (22, y))
    sheet.shunt(Capacitor(), "C31", (20, y))
    _buffer(sheet, 22, y, "3", "4")
    sheet.wire((24.4, y), (25, y))
    sheet.net((25, y), "REED" if "REED" in family.connections() else "not connected")
    sheet.shunt(Capacitor(), "C32", (30, y))
    sheet.rail((30, y), "3V3")
    sheet.text((31, y + 0.3), "U3 pin 5: 3V3\nU3 pin 2: 0V")


def _buffer(sheet: Sheet, x: float, y: float, pin_in: str, pin_out: str) -> None:
    sheet.series(logic.Schmitt(), "U3", (x, y))
    sheet.text((x + 0.2, y - 0.35), pin_in)
    sheet.text((x + 2, y - 0.35), pin_out)


def _ground_terminal(sheet: Sheet, x: float, y: float, name: str) -> None:
    sheet.terminal((x, y), name)
    sheet.wire((x + 0.13, y), (x + 0.8, y))
    sheet.ground((x + 0.8, y))


def _module(sheet: Sheet, x: float, y: float, title: str, nets: dict[str, str]) -> None:
    sheet.text((x, y + 1.3), title, size=14)
    sheet.box(x, y + 0.6, x + 4.2, y - ROW * (len(nets) - 1) - 0.6)
    for row, (pin, net) in enumerate(nets.items()):
        sheet.text((x + 4, y - row * ROW), pin, "right")
        sheet.wire((x + 4.2, y - row * ROW), (x + 5.2, y - row * ROW))
        sheet.net((x + 5.2, y - row * ROW), net)
