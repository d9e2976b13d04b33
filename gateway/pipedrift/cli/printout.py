"""An assessment as text: the verdict first, then the figures with their ranges."""

from pipedrift.analysis.result import Assessment
from pipedrift.site.model import Site
from pipedrift.site.segment import Segment


def printout(result: Assessment, segment: Segment, site: Site) -> str:
    return result.verdict
