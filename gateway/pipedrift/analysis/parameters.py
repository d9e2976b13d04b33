"""The thresholds that several stages share. Each other one stands at the top of its module.

Every threshold states its basis. "Chosen" means that neither physics nor a source fixes it: it
was set by judgement on the simulated mains of the benchmarks and the tests, and on three live
routes where its comment says so. ``tests.benchmarks.thresholds`` shows which of them a test holds.
"""

from pipedrift.units import DAY_S, HOUR_S

# Yearly figures are for a year of this length.
YEAR_DAYS = 365
YEAR_S = YEAR_DAYS * DAY_S
WEEK_DAYS = 7

# The days that today's loss, duty and reference flow rest on. Chosen as four whole weeks, so that
# every weekday counts equally while a change of season still shows.
RECENT_DAYS = 28

# Turbulent loss goes as flow to a power from 1.75 (Blasius, smooth) to 2 (fully rough). One value
# between them serves wherever the curve need only be roughly straightened.
FLOW_EXPONENT = 1.9

# The k/D of roughness that meets in the middle of the pipe, which no wall can exceed.
MAX_RELATIVE_ROUGHNESS = 0.5

# An alert is raised after its condition has held for this many days, and cleared after it has been
# absent as long. Chosen to outlast a weekend's unusual running.
ALERT_DELAY_DAYS = 3

# An alert needs the low end of its interval above this part of the threshold. Chosen so that an
# ordinary survey error cannot raise one, and a wide interval does not hold a true one back for
# ever.
ALERT_LOW_END_FRACTION = 0.5

# Evidence decides between two causes of a step if it is good to this part of the step, and a step
# is undone once this part of it has gone. A half is the point that is as near to one as to the
# other.
DECIDING_FRACTION = 0.5

# Readings further apart than this may be averages over the swing of demand. Chosen as an eighth of
# the daily cycle.
MAX_SPOT_SPACING_S = 3 * HOUR_S

# A transducer's zero follows the air through the day by about this part of its stated accuracy, as
# the standard deviation of the amplitude. Its span is usually 100 times that accuracy, so this is a
# swing of 6 K either way at 0.05 % of the span a kelvin.
THERMAL_ZERO_ACCURACY_FRACTION = 0.3

# Of an offset's error, this part may follow the seasons. Chosen as 12 K either way at 0.05 % of the
# span a kelvin, beside an accuracy of 1 %.
SEASONAL_OFFSET_FRACTION = 0.6

# A main drains if its drop at rest is short of the rise by over this many times the accuracy of the
# offset. Chosen to admit sensors that are somewhat worse than their data sheet.
MAX_SHORTFALL_ACCURACIES = 2
