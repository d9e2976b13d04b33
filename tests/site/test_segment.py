import pytest

from pipedrift.errors import UserError
from pipedrift.site.load import build_site

LEAST = {"id": "a", "length": "2 km", "diameter": "300 mm", "material": "cast-iron"}
POINT = {"flow": "50 L/s", "head": "60 m"}


def test_a_segment_needs_only_its_size_and_a_baseline():
    segment = build_site({"segment": [LEAST]}).segments[0]
    assert (segment.baseline, segment.ageing_kind) == (0.26e-3, "cast-iron")
    assert (segment.pressure_accuracy(differential=False), segment.rise_accuracy) == (10e3, 0.5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"material": "cast iron"},
            'material = "cast iron": unknown material: did you mean "cast-i',
        ),
        ({"material": "HDPE"}, 'did you mean "hdpe"'),
        ({"material": "bamboo"}, "use one of asbestos-cement, cast-iron"),
        ({"material": None}, "give exactly one baseline"),
        ({"baseline_roughness": "0.1 mm"}, "give exactly one baseline"),
        ({"material": None, "baseline_roughness": "0.26 m"}, "check the units"),
        ({"material": None, "baseline_period": "2026-01-01"}, "first and last day"),
        ({"material": None, "baseline_period": ["2026-02-01", "2026-01-01"]}, "swap the dates"),
        ({"pump_curve": [POINT]}, "two or more points"),
        ({"pump_curve": [POINT, {"flow": "60 L/s", "head": "70 m"}]}, "head falling"),
        ({"gravity": True, "alerts": {"excess_cost_per_year": 1}}, "alert on lost_capacity"),
        ({"alerts": {"lost_capacity": "10 %"}}, "add gravity = true"),
    ],
)
def test_a_mistake_in_a_segment_names_its_fix(keys, message):
    with pytest.raises(UserError, match=message):
        build_site({"segment": [LEAST | keys]})


@pytest.mark.parametrize(
    ("tariff", "message"),
    [
        ({"period": [{"price_per_kwh": 0.1}]}, "hours outside"),
        (
            {"price_per_kwh": 0.2, "period": [{"start": "22:10", "price_per_kwh": 0.1}]},
            "half hours",
        ),
        ({"price_per_kwh": 0.2, "period": [{"days": ["sunday"], "price_per_kwh": 0.1}]}, "'sun'"),
    ],
)
def test_a_mistake_in_the_tariff_names_its_fix(tariff, message):
    with pytest.raises(UserError, match=message):
        build_site({"tariff": tariff})
