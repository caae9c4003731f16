"""The rarer units that are accepted, under pint's names. Each has one meaning in this trade.

Pint knows hundreds more, and finds one in almost any letters: "ph" is a picohour to it. It also
takes angles for plain numbers, so that 314 rad/s would be 314 turns a second.
"""

from heatbalance.units.spellings import AmbiguousUnitError


def _names(*lines: str) -> frozenset[str]:
    return frozenset(" ".join(lines).split())


# These take the SI prefixes.
METRIC = _names(
    "meter gram metric_ton second kelvin mole ampere liter hertz newton dyne force_gram",
    "joule watt_hour watt volt_ampere volt ohm siemens ampere_hour poise stokes",
    "international_calorie calorie fifteen_degree_calorie tonne_of_oil_equivalent",
    "pascal bar torr standard_atmosphere pound_force_per_square_inch meter_H2O meter_Hg",
    "meter_H2O_4C meter_H2O_60F meter_Hg_0C meter_Hg_32F meter_Hg_60F",
)
# So do these, but for M and m, which in US practice may stand for a thousand.
CUSTOMARY = _names(
    "inch foot pound force_pound gallon imperial_gallon oil_barrel cubic_foot horsepower therm",
    "british_thermal_unit international_british_thermal_unit thermochemical_british_thermal_unit",
)
# These take none.
PLAIN = _names(
    "micron angstrom thou yard mile nautical_mile fathom furlong survey_foot survey_mile",
    "minute hour day week fortnight month year common_year leap_year gregorian_year",
    "grain ounce stone slug slinch long_ton UK_ton US_ton UK_hundredweight US_hundredweight",
    "long_hundredweight permille percent ppm",
    "degree_Rankine delta_degree_Celsius delta_degree_Fahrenheit",
    "square_inch square_foot square_yard square_mile circular_mil hectare acre",
    "cubic_centimeter cubic_inch cubic_yard acre_foot fluid_ounce pint quart",
    "knot mile_per_hour kilometer_per_hour kilometer_per_second meter_per_second foot_per_second",
    "standard_gravity molar_gas_constant reyn",
    "force_kilogram force_metric_ton force_ounce force_long_ton UK_force_ton US_force_ton",
    "kip poundal technical_atmosphere barye kip_per_square_inch",
    "inch_Hg inch_Hg_0C inch_Hg_32F inch_Hg_60F foot_Hg foot_Hg_0C foot_Hg_32F foot_Hg_60F",
    "inch_H2O inch_H2O_4C inch_H2O_39F inch_H2O_60F inch_H2O_68F",
    "foot_H2O foot_H2O_4C foot_H2O_60F",
    "centimeter_H2O millimeter_Hg centimeter_Hg",  # Units of their own before pint 0.25.
    "erg foot_pound US_therm quadrillion_Btu",
    "boiler_horsepower metric_horsepower electrical_horsepower refrigeration_ton cooling_tower_ton",
)
_PREFIXES = _names("pico nano micro milli centi deci deca hecto kilo mega giga tera peta")


def is_checked(word: str, prefix: str, name: str) -> bool:
    """Whether to accept `word`, which pint reads as this prefix and unit."""
    if name in CUSTOMARY and prefix in ("milli", "mega") and not word.startswith(prefix):
        raise AmbiguousUnitError(
            f"'{word}' could mean a thousand or a million; write it without the M."
        )
    if name == "ton":
        return word.startswith("short_ton")
    if (prefix, name) == ("kilo", "hour"):  # Of fired hours.
        return True
    if prefix:
        return prefix in _PREFIXES and name in METRIC | CUSTOMARY
    return name in METRIC | CUSTOMARY | PLAIN
