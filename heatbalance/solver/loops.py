"""Mass balances that repeat each other, as those round a closed loop do."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import networkx as nx

from heatbalance.solver.algebra import Algebra


@dataclass(frozen=True, eq=False)
class Circuit:
    """Mass balances whose sum contains only the flows across their `boundary`, with signs.

    If a case fixes all of those, `row` adds nothing and is dropped; their sum must then be zero.
    """

    row: int
    boundary: dict[int, float]


def mass_balances(algebra: Algebra) -> dict[int, dict[int, float]]:
    """The factor of each slot in each mass balance that is linear, by row."""
    rows = [row for row, equation in enumerate(algebra.equations) if equation.conserves]
    sides = [algebra.equations[row].left - algebra.equations[row].right for row in rows]
    found = zip(rows, algebra.evaluator.coefficients(sides), strict=True)
    return {row: factors for row, factors in found if factors is not None}


def circuits(terms: Mapping[int, Mapping[int, float]]) -> list[Circuit]:
    """Every connected set of these mass balances."""
    users = defaultdict(list)
    for row, factors in terms.items():
        for slot in factors:
            users[slot].append(row)
    graph = nx.Graph()
    graph.add_nodes_from(terms)
    graph.add_edges_from((*pair, {"slot": slot}) for slot, pair in users.items() if len(pair) == 2)
    found = []
    for first in sorted(map(min, nx.connected_components(graph))):
        weight = {first: 1.0}
        for known, new in nx.bfs_edges(graph, first):
            slot = graph[known][new]["slot"]
            weight[new] = -weight[known] * terms[known][slot] / terms[new][slot]
        total: defaultdict[int, float] = defaultdict(float)
        for row, factor in weight.items():
            for slot, coefficient in terms[row].items():
                total[slot] += factor * coefficient
        found.append(Circuit(first, {s: c for s, c in total.items() if abs(c) > 1e-12}))
    return found
