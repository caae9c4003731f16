"""The kinds of quantity that a variable can be."""

from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Kind:
    """A kind of quantity, with its coherent SI unit and the units that it is shown in.

    `small` is a magnitude below which the solver stops measuring errors relatively.
    The units that it is shown in are no part of what it is: a temperature in K is a temperature.
    """

    name: str
    unit: str
    si: str = field(compare=False)
    us: str = field(compare=False)
    small: float = 1.0
    us_in_reports: str = field(default="", compare=False)
    """The US unit in which its trade reads it, if that is not `us`."""
    base_temperature: float | None = field(default=None, compare=False)
    """K, if its volumes are at stated base conditions. Then it takes units such as Nm³ and scf."""

    def shown_in(self, system: str) -> str:
        """The display unit in the "si" or "us" system."""
        return self.us if system == "us" else self.si

    def is_shown_as(self, other: "Kind") -> bool:
        """Whether it is that kind, with no other display unit chosen for it."""
        return self == other and (self.si, self.us) == (other.si, other.us)


NUMBER = Kind("number", "", "", "")
FRACTION = Kind("fraction", "", "%", "%")
HEAT_RATE = Kind("heat rate", "J/J", "kJ/kWh", "Btu/kWh")
PRESSURE = Kind("pressure", "Pa", "bar", "psia", 1e3)
PRESSURE_DIFFERENCE = Kind("pressure difference", "Pa", "bar", "psi", 1e4)
TEMPERATURE = Kind("temperature", "K", "°C", "°F", 100.0)
TEMPERATURE_DIFFERENCE = Kind("temperature difference", "K", "K", "°F", 100.0)
MASS_FLOW = Kind("mass flow", "kg/s", "kg/s", "lbm/h")
VOLUME_FLOW = Kind("volume flow", "m³/s", "m³/s", "ft³/min", 0.01)
WATER_FLOW = Kind("water flow", "m³/s", "m³/h", "gal/min", 0.01)
POWER = Kind("power", "W", "kW", "kW", 1e5)
HEAT_FLOW = Kind("heat flow", "W", "kW", "MMBtu/h", 1e5)
APPARENT_POWER = Kind("apparent power", "W", "kVA", "kVA", 1e5)
ENTHALPY = Kind("specific energy", "J/kg", "kJ/kg", "Btu/lbm", 1e5)
HEAD = replace(ENTHALPY, us_in_reports="ft lbf/lbm")
ENTROPY = Kind("specific entropy", "J/(kg K)", "kJ/(kg K)", "Btu/(lbm °R)", 1e3)
SPECIFIC_HEAT = Kind("specific heat", "J/(kg K)", "kJ/(kg K)", "Btu/(lbm °R)", 1e3)
SPECIFIC_VOLUME = Kind("specific volume", "m³/kg", "m³/kg", "ft³/lbm", 1e-3)
DENSITY = Kind("density", "kg/m³", "kg/m³", "lbm/ft³", 0.1)
STEAM_RATE = Kind("steam rate", "kg/J", "kg/kWh", "lbm/kWh", 1e-7)
CONDUCTANCE = Kind("thermal conductance", "W/K", "kW/K", "Btu/(h °R)", 1e3)
HEAT_TRANSFER = Kind("heat transfer coefficient", "W/(m² K)", "W/(m² K)", "Btu/(h ft² °R)", 100.0)
FOULING = Kind("thermal resistance", "m² K/W", "m² K/kW", "h ft² °R/Btu", 1e-5)
CONDUCTIVITY = Kind("thermal conductivity", "W/(m K)", "W/(m K)", "Btu/(h ft °R)")
LENGTH = Kind("length", "m", "m", "ft", 0.01)
AREA = Kind("area", "m²", "m²", "ft²", 1e-5)
VELOCITY = Kind("velocity", "m/s", "m/s", "ft/s")
SPEED = Kind("rotational speed", "1/s", "rpm", "rpm")
FREQUENCY = Kind("frequency", "1/s", "Hz", "Hz")
TORQUE = Kind("torque", "N m", "kN m", "lbf ft", 100.0)
MOLAR_MASS = Kind("molar mass", "kg/mol", "g/mol", "g/mol", 0.01)
VISCOSITY = Kind("viscosity", "Pa s", "cP", "cP", 1e-6)
FLOW_PER_PRESSURE = Kind("flow per pressure", "kg/(s Pa)", "kg/(s bar)", "lbm/(h psi)", 1e-7)

# Where two kinds share a dimension, the first is the one that a user's own variable gets.
KINDS = tuple(value for value in list(globals().values()) if isinstance(value, Kind))
