"""Whether a run was near enough to the specified conditions for its corrections to hold."""

from collections.abc import Iterator, Mapping

from heatbalance.cases.plant import Plant
from heatbalance.errors import InputError
from heatbalance.evaluation.averaging import Average
from heatbalance.evaluation.checks import Check
from heatbalance.evaluation.limits import AGREED
from heatbalance.evaluation.procedure.section import Procedure
from heatbalance.studies.corrections.section import CurveCorrections


class Departures:
    """A reading's specified value is its own, or else the one that the test is corrected to."""

    def __init__(self, plant: Plant, procedure: Procedure, roles: Mapping[str, str]) -> None:
        self._code, self._specified = procedure.code, dict[str, float]()
        self.unspecified: list[str] = []
        """The readings that the code limits, but whose specified value is not known."""
        corrected_to = dict(_corrected_to(plant, procedure))
        for name, quantity in procedure.quantities.items():
            slot = plant.slot(name) if name in plant.flowsheet.system.names else -1
            value = corrected_to.get(slot) if quantity.specified is None else quantity.specified
            if value is not None:
                self._specified[name] = value
            elif quantity.max_departure:
                raise InputError(
                    f"{name}: max_departure needs its specified value. Add `specified`."
                )
            elif roles[name] and self._code.roles[roles[name]].departure:
                self.unspecified.append(name)

    def check(self, average: Average, role: str) -> Check | None:
        """Against the parties' limit or the code's, if there is one."""
        name, kind = average.quantity.name, average.quantity.kind
        limit, least, source = average.quantity.max_departure, 0.0, AGREED
        if limit is None and role:
            asked, source = self._code.roles[role], self._code.source()
            limit, least = asked.departure, asked.least_departure
        if limit is None or (specified := self._specified.get(name)) is None:
            return None
        found = abs(average.value - specified)
        return Check.against(limit, source, name, role, kind, found, specified, least)


def _corrected_to(plant: Plant, procedure: Procedure) -> Iterator[tuple[int, float]]:
    """By slot: what the runs' corrected cases give, and then the references of their curves."""
    for case in dict.fromkeys(run.corrected for run in procedure.runs if run.corrected):
        yield from ((plant.slot(i.name), i.value.si) for i in plant.given[case] if i.value)
    cases = {case for run in procedure.runs for case in run.cases}
    tables = (plant.section(CurveCorrections) or CurveCorrections()).applied.values()
    for corrections in (table.corrections for table in tables if cases.intersection(table.cases)):
        for axis in (curve.x for curve in corrections.curves):
            value = corrections.reference.get(axis.title, axis.reference)
            if value is not None and axis.title in plant.flowsheet.system.names:
                yield plant.slot(axis.title), value
