"""The PTC 6A examples again, with temperatures given in place of the printed enthalpies."""

from collections.abc import Mapping

from heatbalance.cases.plant import Plant
from heatbalance.schema.fields import flattened
from heatbalance.validation.cases._plants import changed

NOTE = "Most temperatures are not printed. They were worked back from the printed enthalpies."


def from_temperatures(
    plant: Plant,
    fahrenheit: Mapping[str, float],
    steam: str,
    others: Mapping[str, tuple[str, str]] | None = None,
) -> Plant:
    """The same plant on `steam`, whose test gives T in place of h at these points.

    `others` gives a name and a value in place of the enthalpy at further points.
    """
    cases = plant.document["cases"]
    given = flattened(cases["test"]["given"])
    swaps = {point: (f"{point}.T", f"{T} °F") for point, T in fahrenheit.items()}
    for point, (name, value) in {**swaps, **(others or {})}.items():
        del given[f"{point}.h"]
        given[name] = value
    cases = {**cases, "test": {**cases["test"], "given": given}}
    return changed(plant, steam=steam, cases=cases)
