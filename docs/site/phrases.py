"""The manual's words for what the code calls by shorter or more technical names."""

import re

FUNCTIONS = {
    "log": "ln",
    "fmin": "min",
    "fmax": "max",
    "least_margin": "min",
    "saturation_temperature": "T_sat",
    "saturation_pressure": "p_sat",
    "dryness": "x",
    "at": "state",
    "sum": "Σ",
    "water_viscosity": "μ",
    "water_conductivity": "k",
    "fractions_of": "given_fractions",
    "released": "Σ_m_lhv",
    "sensible": "Σ_m_sensible_heat",
}
SUBSCRIPTED = {"enthalpy": "h_{}", "read": "{}"}
"""Functions whose first argument is a name, which becomes a part of their own."""
CONSTANTS = {9.80665: "g"}

_PATHS = {
    r"(?<!\w)_": "",
    r"\.streams$": "",
    r"^(ends|entries|duty)\.": "",
    r"^service\.(inlet|outlet)": r"cooling_\1",
    r"^service\.ua": "cooling.ua",
    r"^service\.": "condenser.",
    r"^side\.": "tubes.",
    r"^(next|previous)\.": "condensing.",
    r"^service$": "cooling_water",
    r"^f\b(?=\.|$)": "flow",
    r"^at\b(?=\.|$)": "point",
    r"^each$": "part",
    r"^taken$": "bleed",
    r"^name$": "species",
    r"^Factors$": "no_correction",
    r"^RABAS_CANE$": "Rabas_Cane",
    r"^DITTUS_BOELTER$": "Dittus_Boelter",
    r"^own$": "member.speed",
    r"^\(ip or turbine\)": "first_section",
    r"(turbine\.)?stages\[−1\]": "last_stage",
    r"^train(\(\))?\[−1\]": "last_turbine",
    r"\[species\]": ".species",
}
"""The code reaches a value through whatever object holds it. A reader knows the equipment."""

_CONDITIONS = {
    r"(\w+)\.fluid\.ideal": "the gas is{} ideal",
    r"(\w+)\.fluid is Fog": "the air does{} carry fog",
    r'(\w+)\.fluid\.family = "water"': "the fluid is{} water",
    r'(\w+)\.fluid\.family = "gas"': "the fluid is{} a gas",
    r"gas_or_steam|line\.compressible": "the fluid is{} a gas or steam",
    r"(turbine|stage) is Stage": "it is{} an ordinary stage",
    r"trim is str": "trim is{} one of the named shapes",
    r'"/" is in speed': "the sections do{} run at two speeds",
    r"member\.speed": "it does{} have a speed",
    r"speed": "the shaft does{} have a speed",
    r"(hot\.)?follows_properties": "gas_properties is{} set",
    r"cooler": "it does{} have a drain cooler",
    r"desuperheater": "it does{} have a desuperheater",
    r"has_air_heater": "it does{} have an air heater",
    r"(tested\.vendor_)?curves": "the vendor's curves are{} given",
    r"heads": "head_curve is{} a table",
    r"efficiencies": "efficiency_curve is{} set",
    r"matched": "it does{} follow a characteristic",
    r"throttles": "it is{} governed by throttling",
    r"separates": "it does{} remove moisture",
    r"cooled": "it is{} cooled",
    r"shape": "its expansion line is{} prescribed",
    r"loss": "it does{} have an exhaust loss",
    r"ip": "an IP section does{} come before it",
    r"is_zoned": "it does{} have several zones",
    r"is_on_a_shaft": "it is{} on a shaft",
    r"is_piped": "it does{} lie between two turbines",
    r"in_full": "the full moisture correction does{} apply",
    r"vent|makeup|spill|tap": r"\g<0> is{} connected",
    r"[\w.]+": r"\g<0> is{} set",
}
"""The first that matches is used. `{}` is the place for "not"."""


def renamed(path):
    for pattern, replacement in _PATHS.items():
        path = re.sub(pattern, replacement, path)
    return path


def phrase(test, holds, ports=()):
    """A condition as a clause; None for one that reads best as it is, such as x < 1."""
    negation = "" if holds else " not"
    if test in ports:
        return f"{test} is{negation} connected"
    for pattern, clause in _CONDITIONS.items():
        if found := re.fullmatch(pattern, test):
            return _plain(found.expand(clause).format(negation))
    return None


def _plain(clause):
    """Without a "does" that only waited for a "not"."""
    irregular = {"have": "has", "carry": "carries", "apply": "applies"}
    clause = re.sub(
        r"does (?!not)(\w+)", lambda verb: irregular.get(verb[1], verb[1] + "s"), clause
    )
    return re.sub(r" do (?!not)", " ", clause)
