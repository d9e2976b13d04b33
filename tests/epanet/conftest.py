import pytest

# Flow units: the demand at the far end (70 L/s), and metres and millimetres in the model's units.
UNITS = {"LPS": (70, 1, 1), "CMH": (252, 1, 1), "GPM": (1109.52, 1 / 0.3048, 1 / 25.4)}
ROUGHNESS = {"H-W": "130", "D-W": "0.26", "C-M": "0.011"}


@pytest.fixture
def model_file(tmp_path):
    """A reservoir feeding A-B-C-D, with the middle pipe drawn backwards, saved on Windows."""

    def write(formula="H-W", units="LPS", bore=300, demand_at_b=0):
        flow, m, mm = UNITS[units]
        e = ROUGHNESS[formula]
        text = f"""\
[TITLE]
Réseau nord

[JUNCTIONS]
;ID\tElev\tDemand
 A\t{10 * m}\t0
 B\t{14 * m}\t{demand_at_b}
 C\t{22.5 * m}\t0 ; top of the hill
 D\t{20 * m}\t{flow}

[RESERVOIRS]
 R\t{150 * m}

[PIPES]
;ID  From  To  Length  Diameter  Roughness  MinorLoss  Status
 P0   R   A   {100 * m}    {300 * mm}   {e}   0     Open
 P1   A   B   {1200 * m}   {300 * mm}   {e}   2.5   Open\t; laid 1964; {e}
 P2   C   B   {800 * m}    {bore * mm}  {e}
 P3   C   D   {100 * m}    {300 * mm}   {e}   0     Open

[OPTIONS]
 Units {units}
 Headloss {formula}
 Accuracy 0.000001

[END]
"""
        path = tmp_path / "north.inp"
        path.write_bytes(text.replace("\n", "\r\n").encode())
        return path

    return write
