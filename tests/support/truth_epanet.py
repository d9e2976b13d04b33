"""A corroding main cut from EPANET's example network 1, run by the real EPANET through wntr."""

from dataclasses import replace

import numpy as np
import wntr
from wntr.epanet.toolkit import ENepanet
from wntr.epanet.util import EN

from tests.support import truth

PIPE, UPSTREAM, DOWNSTREAM = "11", "11", "12"
TEMPERATURE = 19.25  # gives EPANET's viscosity, 1.1e-5 ft²/s


def run(folder, days, seed):
    """Return the main and its readings. Its flow follows a pump, a tank and the demand."""
    network = wntr.library.model_library.get_filepath("Net1")
    model = wntr.network.WaterNetworkModel(network)
    model.options.hydraulic.__dict__["headloss"] = "D-W"  # the setter only warns about units
    model.options.time.duration = int(days * truth.DAY)
    model.options.time.hydraulic_timestep = model.options.time.report_timestep = 300
    for _, pipe in model.pipes():
        pipe.roughness = 0.26e-3
    pipe, top, bottom = model.get_link(PIPE), model.get_node(UPSTREAM), model.get_node(DOWNSTREAM)
    main = truth.Main(
        length=pipe.length,
        diameter=pipe.diameter,
        rise=bottom.elevation - top.elevation,
        roughness=truth.corroding(),
        temperature=truth.steady(TEMPERATURE),
        days=days,
    )
    wntr.network.write_inpfile(model, str(folder / "net1.inp"), units="LPS")
    day, flow, upstream, downstream = _step_through(folder, main).T
    per_metre = truth.water(TEMPERATURE)[0] * truth.GRAVITY
    main = truth.with_random_sensors(main, seed)
    main = replace(main, flow=lambda when: np.interp(when, day, flow.clip(0)))
    pressure, loss = (
        (downstream - bottom.elevation) * per_metre,
        (upstream - downstream) * per_metre,
    )
    return main, truth.measure(main, day, flow, pressure, loss, seed)


def _step_through(folder, main):
    engine = ENepanet()
    engine.ENopen(str(folder / "net1.inp"), str(folder / "net1.rpt"), "")
    link = engine.ENgetlinkindex(PIPE)
    nodes = [engine.ENgetnodeindex(node) for node in (UPSTREAM, DOWNSTREAM)]
    engine.ENopenH()
    engine.ENinitH(0)
    rows, step = [], 1
    while step:
        seconds = engine.ENrunH()
        if seconds % 300 == 0 and seconds < main.days * truth.DAY:
            heads = [engine.ENgetnodevalue(node, EN.HEAD) for node in nodes]
            rows.append([seconds / truth.DAY, engine.ENgetlinkvalue(link, EN.FLOW) / 1e3, *heads])
        engine.ENsetlinkvalue(link, EN.ROUGHNESS, main.roughness(seconds / truth.DAY) * 1e3)
        step = engine.ENnextH()
    engine.ENcloseH()
    engine.ENclose()
    return np.array(rows)
