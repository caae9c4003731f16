"""Default limits of a plant's test. All are recalled; those on steadiness are PTC 22's."""

from heatbalance.components.traits import Boundary
from heatbalance.evaluation.limits import CodeLimits, percent
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.testcodes.ptc22.limits import ROLES, variables_with_roles


def _inside(site: Flowsheet) -> set[str]:
    return {name for name, part in site.components.items() if not isinstance(part, Boundary)}


LIMITS = CodeLimits(
    code="ASME PTC 46",
    roles=ROLES,
    variables_with_roles=variables_with_roles,
    recommended_run=3600,
    # For a plant on gas or oil. On solid fuel the heat rate's is 3 %.
    expected_uncertainty={
        "plant.net_power": percent(1),
        "plant.net_heat_rate": percent(1.5),
    },
    inside=_inside,
    method=(
        "Only conditions that cross the test boundary are corrected. Amounts are added to the net "
        "power and to the heat input, and each sum is multiplied by its factors. The corrected "
        "heat rate is the ratio of the two."
    ),
)
