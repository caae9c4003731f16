"""One instrument: its tag in the log, its calibration, its water leg and its uncertainty."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, TypeAlias

from heatbalance.errors import InputError
from heatbalance.evaluation.procedure import calibration
from heatbalance.evaluation.procedure.calibration import Calibration, CalibrationEntries
from heatbalance.properties.water.steam import Steam
from heatbalance.properties.water.table import single_phase
from heatbalance.schema.entries import TableOr
from heatbalance.schema.fields import STRING, Field, Flag, Written, number, quantity
from heatbalance.schema.messages import at
from heatbalance.units import kinds
from heatbalance.units.kinds import Kind
from heatbalance.units.uncertainty import Tolerance, read_tolerance
from heatbalance.units.values import Value, parse_value

INSTRUMENT = "instrument"

_LEG_TEMPERATURE = 298.15


def _positive(weight: float) -> float:
    if weight <= 0:
        raise InputError("it must be above zero. To subtract a sensor, give it factor = -1.")
    return weight


def _of_water(temperature: float) -> float:
    if not 273.15 <= temperature <= 373.15:
        raise InputError("the water in the sensing line must be from 0 to 100 °C.")
    return temperature


_Height: TypeAlias = Annotated[Value, Field(partial(parse_value, kind=kinds.LENGTH), STRING)]
_WaterTemperature: TypeAlias = Annotated[float, quantity(kinds.TEMPERATURE).then(_of_water)]


class SensorEntries(CalibrationEntries):
    """What may be said of one sensor, or of all those of a quantity."""

    counter: Flag = False
    """It logs a running total."""
    water_leg: _Height | None = None
    """The height of the tap above the sensor."""
    leg_temperature: _WaterTemperature = _LEG_TEMPERATURE
    """The temperature of the water in the sensing line."""
    uncertainty: TableOr[dict[str, Written], Written] = None
    """Its uncertainty at 95 %, or a table of the parts of that."""
    weight: Annotated[float, number.then(_positive)] = 1.0
    """Its weight in the mean."""


@dataclass(frozen=True)
class WaterLeg:
    """A column of water in the sensing line. `height` is that of the tap above the sensor."""

    height: Value
    temperature: float

    def weight(self, steam: Steam, pressure: float, gravity: float) -> float:
        """The pressure of one metre of it."""
        # Liquid whatever the line's pressure, which matters little below 2 bar.
        return gravity / single_phase(steam, min(max(pressure, 2e5), 100e6), self.temperature).v


@dataclass(frozen=True)
class Sensor:
    """`uncertainty` has the named parts of its type B uncertainty, at 95 %."""

    tag: str
    calibration: Calibration
    counter: bool
    leg: WaterLeg | None
    uncertainty: Mapping[str, Tolerance]
    weight: float


def read_sensor(tag: str, given: SensorEntries, kind: Kind) -> Sensor:
    """A sensor for a quantity of `kind`."""
    if given.counter and kind.unit not in calibration.TOTALS:
        raise InputError(f"a counter gives a power or a flow, and this is a {kind.name}.")
    if given.counter and given.has("offset"):
        raise InputError("an offset has no effect on a counter. Remove it.")
    with at("uncertainty"):
        parts = _parts(given.uncertainty, kind) if given.has("uncertainty") else {}
    scale = Calibration.of(given, calibration.TOTALS[kind.unit] if given.counter else kind)
    return Sensor(tag, scale, given.counter, _leg(given, kind), parts, given.weight)


def _parts(given: Any, kind: Kind) -> dict[str, Tolerance]:
    if not isinstance(given, Mapping):
        return {INSTRUMENT: read_tolerance(given, kind)}
    parts = {}
    for name, text in given.items():
        with at(name):
            parts[name] = read_tolerance(text, kind)
    return parts


def _leg(given: SensorEntries, kind: Kind) -> WaterLeg | None:
    if given.water_leg is None:
        if given.has("leg_temperature"):
            raise InputError(
                "leg_temperature has no effect without water_leg. Add that, or remove it."
            )
        return None
    with at("water_leg"):
        if kind != kinds.PRESSURE:
            raise InputError(
                f"a water leg is for a pressure, and this is a {kind.name}. Remove it."
            )
    return WaterLeg(given.water_leg, given.leg_temperature)
