"""Each fuel's properties, and each meter's way from its reading to the flow (ISO 2314, 9 d)."""

from collections.abc import Iterator

from heatbalance.cases.plant import Plant
from heatbalance.components.traits import FlowMeter, FuelSupply
from heatbalance.evaluation.outcome import EvaluatedTest
from heatbalance.flowsheets.topology import End
from heatbalance.reports.evaluation.cells import run_label
from heatbalance.reports.pages.blocks import Named, Section, Table, alike
from heatbalance.reports.wording import capitalised, described, in_words, quantity_words
from heatbalance.units.display import readable_for


def _quantity(plant: Plant, name: str, owner: str) -> Named:
    if name.rpartition(".")[0] != owner:
        return in_words(plant, name)
    return Named(capitalised(quantity_words(plant, name)), name)


def _tables(outcome: EvaluatedTest, units: str) -> Iterator[Table]:
    plant, runs = outcome.plant, [run for run in outcome.runs if run.balances]
    site, values = plant.flowsheet, [run.balances[run.run.case].values for run in runs]
    for title, types in (("Properties of", FuelSupply), ("Flow through", FlowMeter)):
        for owner in (name for name, part in site.components.items() if isinstance(part, types)):
            names = [name for name in site.system.names if name.startswith(f"{owner}.")]
            names += [f"{stream.name}.m" for stream in site.topology.at[End(owner, "outlet")]]
            rows = []
            for name in names:
                if any(own := [each.get(name) for each in values]):
                    kind = readable_for(plant.kind(name), own)
                    words = [_quantity(plant, name, owner), described(plant, name)]
                    rows.append([*words, kind.shown_in(units), *alike(own, kind, units)])
            header = ["Quantity", "Meaning", "Unit", *map(run_label, runs)]
            yield Table(f"{title} {owner}", header, rows, keys=3)


def flow_section(outcome: EvaluatedTest, units: str) -> Section:
    """Empty if the plant has no fuel and no meter."""
    fired = any(
        isinstance(part, FuelSupply) for part in outcome.plant.flowsheet.components.values()
    )
    return Section(
        "Fuel and metered flows" if fired else "Metered flows", [*_tables(outcome, units)]
    )
