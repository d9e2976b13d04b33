"""The real EPANET, through wntr's binding, reading the file itself."""

from wntr.epanet.toolkit import ENepanet
from wntr.epanet.util import EN


def head_loss(path, upstream, downstream):
    """Return the head in m that EPANET loses between two nodes."""
    engine = ENepanet()
    engine.ENopen(str(path), str(path.with_suffix(".rpt")), "")
    try:
        engine.ENsolveH()
        heads = [
            engine.ENgetnodevalue(engine.ENgetnodeindex(node), EN.HEAD)
            for node in (upstream, downstream)
        ]
        metres = 0.3048 if engine.ENgetflowunits() <= 4 else 1
    finally:
        engine.ENclose()
    return (heads[0] - heads[1]) * metres
