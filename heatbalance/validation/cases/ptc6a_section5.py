"""ASME PTC 6A-2000, section 5: a throat-tap nozzle's calibration, and its extrapolation."""

from collections.abc import Iterator

from heatbalance.cases.solving import Solver
from heatbalance.testcodes.ptc6 import calibrate_nozzle, throat_tap_cx
from heatbalance.validation.cases._plants import built
from heatbalance.validation.cases._ptc6a import Worksheet
from heatbalance.validation.figure import INDEPENDENT, Figure

# Table 5.1: throat Reynolds number and discharge coefficient.
CALIBRATION = (
    (3.091e6, 0.9980), (3.276e6, 0.9986), (3.413e6, 0.9984), (3.630e6, 0.9976), (3.798e6, 0.9977),
    (3.945e6, 0.9977), (4.086e6, 0.9975), (4.259e6, 0.9971), (4.456e6, 0.9974), (4.678e6, 0.9979),
    (4.868e6, 0.9978), (5.071e6, 0.9977), (5.277e6, 0.9975), (5.487e6, 0.9978), (5.712e6, 0.9988),
    (5.922e6, 0.9990), (6.119e6, 0.9991), (6.328e6, 0.9978), (6.488e6, 0.9979), (6.681e6, 0.9975),
)  # fmt: skip
RATED_REYNOLDS = 18.2e6

_BRACKET = "5.4.1 and 5.5 misprint (1 − 361,239/Rd) as (1 − 361,239)/Rd."
_UNROUNDED = "It needs unrounded C_x: the four places of Table 5.1 would give −1.420E-10."
_MEAN = "It needs the unrounded mean: the printed 1.0060 would give 0.99957."
_LINE = "The line's size and state are assumed; the coefficient depends on Reynolds number alone."


def _in_a_flowsheet() -> float:
    """The coefficient that the component uses when it finds the flow at the rated Rd."""
    nozzle = {"bore": "0.3 m", "pipe_diameter": "0.65 m", "throat_reynolds": RATED_REYNOLDS}
    meter = {"type": "ThroatTapNozzle", "calibration": CALIBRATION}
    plant = built(
        {"source": "Source", "nozzle": meter, "sink": "Sink"},
        {"water": "source -> nozzle", "onward": "nozzle -> sink"},
        rated={"given": {"water": {"p": "30 bar", "T": "180 °C"}, "nozzle": nozzle}},
    )
    return Solver.of(plant).solve("rated")["nozzle.discharge_coefficient"]


def figures() -> Iterator[Figure]:
    figure, found = Worksheet("PTC 6A section 5").figure, calibrate_nozzle(CALIBRATION)
    yield figure("C_x of point 11", "", 1.0058, throat_tap_cx(0.9978, 4.868e6), 5e-5, _BRACKET)
    yield figure("Mean C_x", "", 1.0060, found.cx, 5e-5, _BRACKET)
    yield figure("Intercept", "", 1.0066, found.intercept, 5e-5)
    for name, printed, computed, note in (
        ("Slope", -1.3792, found.slope, _UNROUNDED),
        ("Least slope", -3.7641, found.slope - found.slope_interval, ""),
        ("Greatest slope", 1.0057, found.slope + found.slope_interval, ""),
    ):
        yield figure(name, "1E-10", printed, computed * 1e10, abs(printed) * 1e-3, note)
    yield figure("Standard error", "1E-4", 5.6210, found.standard_error * 1e4, 0.0056)
    yield figure("Scatter", "", 0.00026, found.scatter, 5e-6)
    yield figure("Criteria met", "", 3, 3 - len(found.faults), 0.5)
    coefficient = found.coefficient(RATED_REYNOLDS)
    yield figure("Coefficient at Rd = 18.2E+6", "", 0.9995, coefficient, 5e-5, _MEAN)
    yield figure(
        "The same, in a flowsheet", "", 0.999532, _in_a_flowsheet(), 1e-6, _LINE, INDEPENDENT
    )
