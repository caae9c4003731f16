"""The order of the sections along a gas path."""

from heatbalance.components.base import Site
from heatbalance.components.traits import HeatRecovery


def gas_paths(site: Site) -> list[list[HeatRecovery]]:
    """The sections of each HRSG in a flowsheet, from the hot end to the stack."""
    sections = [each for each in site.components.values() if isinstance(each, HeatRecovery)]
    lines = {each: site.upstream(each, "gas_inlet") for each in sections}
    paths: dict[object, list[HeatRecovery]] = {}
    for section in sorted(sections, key=lambda each: len(lines[each])):
        paths.setdefault(lines[section][-1][1], []).append(section)
    return list(paths.values())
