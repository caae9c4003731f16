"""Units as engineers spell them, rewritten in pint's words with its traps closed."""

import re
import unicodedata

from heatbalance.errors import InputError

# What pint calls a unit, and what is typed for it in any letter case.
_SPELLINGS = {
    "degC": "c degc oc celsius degree_celsius",
    "degF": "f degf fahrenheit degree_fahrenheit",
    "degR": "r degr rankine",
    "K": "k degk kelvin",
    "psi": "psi psia psid",
    "bar": "bar bars bara",
    "mbar": "mbar mbara",
    "Pa": "pa",
    "hPa": "hpa",
    "kPa": "kpa kpaa",
    "MPa": "mpa mpaa",
    "at": "ata",
    "atm": "atm",
    "torr": "torr",
    "inHg": "inhg inhga",
    "mmHg": "mmhg mmhga",
    "inH2O": "inh2o inwc inwg",
    "inch_H2O_4C": "inh2o39",
    "inch_H2O_60F": "inh2o60",
    "inch_H2O_68F": "inh2o68",
    "mmH2O": "mmh2o mmwc mmwg",
    "kg": "kg",
    "lb": "lb lbm lbs",
    "lbf": "lbf",
    "kmol": "kmol kgmol kgmole",
    "lbmol": "lbmol lbmole",
    "kilopound": "klb klbm klbs",
    "megapound": "mmlb mmlbm mmlbs",
    "tonne": "t te tonne tonnes",
    "(tonne/hour)": "tph",
    "(lb/hour)": "pph",
    "(lb/s)": "pps",
    "(kilopound/hour)": "kpph",
    "hour": "h hr hrs hour",
    "minute": "min",
    "s": "s sec",
    "m": "m",
    "mm": "mm",
    "cm": "cm",
    "ft": "ft feet",
    "inch": "in inch inches",
    "liter": "l litre liter",
    "gallon": "gal gals usgal",
    "kilogallon": "kgal",
    "megagallon": "mmgal",
    "oil_barrel": "bbl bbls barrel barrels",  # Pint's own barrel holds 31.5 gallons, not 42.
    "kilooil_barrel": "kbbl kbbls kilobarrel kilobarrels",
    "megaoil_barrel": "mmbbl mmbbls",
    "A": "amp amps",
    "W": "w",
    "kW": "kw kwe kwt kwth",
    "MW": "mw mwe mwt mwth",
    "kVA": "kva kvar",
    "MVA": "mva mvar",
    "kWh": "kwh kwhr",
    "MWh": "mwh mwhr",
    "kJ": "kj",
    "MJ": "mj",
    "GJ": "gj",
    "hp": "hp bhp",
    "Btu_it": "btu btus",
    "kiloBtu_it": "kbtu kbtus",
    "megaBtu_it": "mmbtu mmbtus dth",
    "cal_it": "cal cals calorie calories",
    "kilocal_it": "kcal kcals kilocalorie kilocalories",
    "megacal_it": "mcal megacalorie megacalories",
    "gigacal_it": "gcal gigacalorie gigacalories",
    "(1/minute)": "rpm revolutions_per_minute",
    "(1/s)": "rps revolutions_per_second",
    "Hz": "hz",
    "(ft^3/minute)": "cfm acfm icfm",
    "(gallon/minute)": "gpm usgpm",
    "(gallon/hour)": "gph",
    "(gallon/day)": "gpd",
    "(oil_barrel/day)": "bpd",
    "(ft^3/s)": "cfs",
    "(ft^3/hour)": "cfh acfh",
    "(liter/minute)": "lpm",
    "cP": "cp",
    "percent": "pct",
    "dimensionless": "pu frac fraction",
}
_PINT_NAMES = {typed: name for name, spellings in _SPELLINGS.items() for typed in spellings.split()}
_AMBIGUOUS = {
    typed: readings
    for spellings, readings in {
        "mbtu mbtus mbh": "a thousand or a million Btu; write kBtu or MMBtu",
        "mlb mlbm mlbs mpph": "a thousand or a million pounds; write klb or lbm",
        "mbbl mbbls mbpd": "a thousand or a million barrels; write kbbl or MMbbl",
        "mgal mgals mgpm": "a thousand or a million gallons; write kgal or MMgal",
        "mcf mft3 kft3 mmft3": "thousands of cubic feet, or the cube of a longer unit; write ft3",
        "km3 Mm3 MM3": "thousands or millions of m³, or the cube of a longer unit; write m3",
        "ton tons kton ktons mton mtons": "a metric, short or long ton; write t or lbm",
        "cwt hundredweight": "100 or 112 pounds; write lbm",
        "gr": "a gram or a grain; write g or grain",
        "mt mtonne mtonnes": "a tonne or a million of them; write t",
        "mW": "milliwatt or megawatt; write W or MW",
        "mPa": "millipascal or megapascal; write Pa or MPa",
        "mJ": "millijoule or megajoule; write J or MJ",
        "nm3 sm3 knm3 ksm3 slm slpm scf scfm scfh scfd kscf kscfh mscf mscfh mscfd mmscf mmscfh "
        "mmscfd": (
            "a volume at one of several standard states; give a mass, "
            "or a fuel's or a meter's standard_flow with its base_conditions"
        ),
        "vac vacuum": "a depth below any barometer; give the absolute pressure",
    }.items()
    for typed in spellings.split()
}
_REWRITES = (
    (r"(?i)(?:mol|vol|mass|wt)\.?[ -]?%|% ?(?:rh|mol|vol|mass|wt)\b|%", " percent"),
    (r"(?i) ?(?:\(a\)|\(abs\.?\)|(?:\b|(?<=hg))abs(?:olute)?\.?)$", ""),
    (r"(?i)(?:(?<=bar)|(?<=hg)|(?<=pa)|(?<=psi))\.? a$", ""),
    (r"(?i)\b(in|mm)(?:ch|ches)?[. -]*(?:of )?(hg|h2o|wc|wg)", r"\1\2"),
    (r"(?i)\b(inh2o|inwc) ?(?:@|at|\()? ?(39|60|68) ?(?:°|deg)? ?f\)?", r"inh2o\2"),
    (r"(?i)(?:°|\bdeg(?:rees?)?\.?) ?([cfrk])(?:elsius|ahrenheit|ankine|elvin)?\b", r" deg\1"),
    (r"[Δ∆] *deg([CF])\b", r"delta_deg\1"),  # as pint prints a temperature difference
    (r"(?i)^kgf?/cm\^?2 ?a?$", "at"),
    (r"(?i)\b([km]w)[-. ·⋅]hr?\b", r"\1h"),
    (r"(?<=/)\(?(kg|lbm?|k?mol|m2)([KCFR])\b\)?$", r"\1 \2"),
    (r"(?i)\br(?:ev)?/min\b", "rpm"),
    (r"\b(k?N)m\b", r"\1 m"),
    (r"(?i)(?<=[a-z])\.$", ""),
    (r"(?i)(?<=[a-z])[-.] ?(?=[a-z])|(?<=[a-z][23])[-.] ?(?=[a-z])|[·⋅]", " "),
    (r"\bmPa *s\b", "cP"),
    (r"\bPas\b", "Pa s"),
    (r" *(?:\*\*|\^) *", "^"),
    (r"(?i)\b(km|mm|[km]ft)\^3\b", r"\g<1>3"),
    (r"(?i)(?<![\d.])([a-z]+)(-[123])\b", r"\1^\2"),
    (r"(?i) *(?:/|\bper\b) *", "/"),
    (r"\bgr(?=/(?:lb|ft))", "grain"),
    # In "kJ/kg K" everything after the stroke divides.
    (r"/((?:[\w^.-]+ +)+[\w^.-]+)", r"/(\1)"),
)


class AmbiguousUnitError(InputError):
    """A spelling that engineers use for more than one unit."""


def tidy(text: str) -> str:
    """Text with one form of each character and single spaces."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°"))
    return " ".join(text.replace("−", "-").split())


def _pint_word(match: re.Match[str]) -> str:
    word = match[0]
    doubt = _AMBIGUOUS.get(word) or _AMBIGUOUS.get(word.lower())
    if doubt:
        raise AmbiguousUnitError(f"'{word}' could mean {doubt}.")
    if word.lower() in _PINT_NAMES:
        return _PINT_NAMES[word.lower()]
    power = re.fullmatch(r"([A-Za-z]+)([23])", word)
    return f"{_PINT_NAMES.get(power[1].lower(), power[1])}^{power[2]}" if power else word


def for_pint(text: str) -> str:
    """Rewrite an engineer's spelling of a unit as pint's."""
    if "," in text:  # Pint drops commas, and would read "1,5 bar" as 15 bar.
        raise InputError(f"'{text}' is not a known unit.")
    text = tidy(text)
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return re.sub(r"(?!(?<=[\d.])[eE][-+]?\d)[^\W\d]\w*", _pint_word, text).strip()
