"""What a test code adds to the report: its method, and what crosses its test boundary."""

from collections.abc import Collection

from heatbalance.evaluation.outcome import EvaluatedTest
from heatbalance.evaluation.runs import RunResult
from heatbalance.reports.evaluation.cells import run_label
from heatbalance.reports.pages.blocks import Block, Cell, Table, Text, shown
from heatbalance.reports.pages.charts import axis_label
from heatbalance.units import kinds

_SHOWN = {
    "m": ("Flow", kinds.MASS_FLOW),
    "p": ("Pressure", kinds.PRESSURE),
    "T": ("Temperature", kinds.TEMPERATURE),
}


def code_blocks(outcome: EvaluatedTest, units: str) -> list[Block]:
    """Nothing, unless the test is after a code."""
    code = outcome.procedure.code
    if not (outcome.procedure.by_code and code.is_after):
        return []
    blocks: list[Block] = [
        Text(
            f"The test is evaluated {code.source()}. The program's defaults for that code are "
            "recalled from memory and were not checked against its text, so this report does not "
            "claim to conform to it."
        ),
        Text(code.method * bool(outcome.plant.sections.get("corrections"))),
    ]
    run = next((run for run in outcome.runs if run.balances), None)
    if code.inside and run:
        blocks.append(_boundary_table(run, code.inside(outcome.plant.flowsheet), units))
    return blocks


def _boundary_table(run: RunResult, inside: Collection[str], units: str) -> Table:
    balance, inward, outward = run.balances[run.run.case], list[list[Cell]](), list[list[Cell]]()
    for name, stream in balance.plant.flowsheet.topology.streams.items():
        enters, leaves = stream.target.component in inside, stream.source.component in inside
        if enters != leaves and not balance.idle.covers(name):
            cells = [
                shown(balance.values.get(f"{name}.{key}"), kind, units, 5)
                for key, (_, kind) in _SHOWN.items()
            ]
            if enters:
                inward.append([name, f"In, to {stream.target.component}", *cells])
            else:
                outward.append([name, f"Out, from {stream.source.component}", *cells])
    header = ["Stream", "Direction", *(axis_label(*each, units) for each in _SHOWN.values())]
    note = f"The streams that cross the boundary, in the heat balance of {run_label(run)}."
    return Table("Test boundary", header, [*inward, *outward], note, keys=2)
