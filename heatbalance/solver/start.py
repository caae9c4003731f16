"""Start values, so that users give none."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from heapq import heappop, heappush

import numpy as np

from heatbalance.solver.algebra import Algebra
from heatbalance.solver.kernel import Array
from heatbalance.solver.structure import Block
from heatbalance.units import kinds

# A doubt is the variance of the logarithm of a guess.
_TYPICAL_DOUBT = 0.1
_SIDE_FLOW_DOUBT = 0.15
"""For each factor of e by which a known flow is below the largest. A leak tells little."""
_DEFINITION_PASSES = 8
_ORDINARY = {
    kinds.PRESSURE: (2e6, 1.5),
    kinds.PRESSURE_DIFFERENCE: (1e3, 1.5),
    kinds.TEMPERATURE: (400.0, 0.25),
    kinds.TEMPERATURE_DIFFERENCE: (10.0, 1.0),
    kinds.MASS_FLOW: (100.0, 1.5),
    kinds.POWER: (1e8, 2.0),
    kinds.ENTHALPY: (1e6, 0.7),
    kinds.FRACTION: (0.3, 0.7),
    kinds.NUMBER: (1.0, 0.7),
}
"""A value for an unknown of which nothing else is known, and the spread of its logarithm."""
_PARAMETER_SPREADS = {
    kinds.FRACTION: 0.05,
    kinds.TEMPERATURE_DIFFERENCE: 5.0,
    kinds.PRESSURE_DIFFERENCE: 500.0,
}
_STATE_SPREADS = {kinds.PRESSURE: 0.5, kinds.MASS_FLOW: 10.0}
"""As multiples of the guess. A flow is hardly tied, since the balances soon find it."""


def _link_spread(ratio: float) -> float:
    """Of a link's logarithm. The further its ratio is from 1, the less sure it is."""
    return 0.1 + abs(math.log(ratio)) / 2


class Hints:
    """What the components said about likely values."""

    def __init__(self, algebra: Algebra) -> None:
        self.algebra = algebra
        self.typical = {
            slot: guess
            for slot, group in enumerate(algebra.members)
            if (guess := next((v.guess for v in group if v.guess is not None), None)) is not None
        }
        listed = [(slot, v) for slot, group in enumerate(algebra.members) for v in group]
        listed = [(slot, v) for slot, v in listed if v.name not in algebra.system.unlisted]
        self.parameters = {slot for slot, variable in listed if variable.guess is not None}
        """The slots that a design gives, such as efficiencies."""
        self.pressures = {s for s, v in listed if v.essential and v.kind == kinds.PRESSURE}
        self.flows = {s for s, v in listed if v.essential and v.kind == kinds.MASS_FLOW}
        self.states = {s for s, v in listed if v.essential or v.kind == kinds.TEMPERATURE}
        rivals = {
            algebra.input_slot(r) for _, v in listed for r in v.unless if v.default is not None
        }
        clipped = {algebra.input_slot(v) for _, v in listed if v.proxy is not None}
        self.ordinary = self.states | self.typical.keys() | rivals | clipped
        """The slots that users often give. Any other is a result, and makes a case harder."""
        self.links: defaultdict[int, list[tuple[int, float]]] = defaultdict(list)
        for one, other, ratio in algebra.system.links:
            self.links[algebra.slot(other)].append((algebra.slot(one), ratio))
            self.links[algebra.slot(one)].append((algebra.slot(other), 1 / ratio))
        self.definitions = {
            algebra.slot(variable): row
            for row, equation in reversed(list(enumerate(algebra.equations)))
            if (variable := algebra.system.find(equation.left))
        }
        """The first row that has each slot alone on its left side."""


class Guesses:
    """Spreads values along the links as they become known, and starts each block from them.

    Each unknown is guessed by the surest chain of links. Any `attempt` but the first scatters the
    guesses, each by as much as it is in doubt. The attempt after it scatters them the other way.
    """

    def __init__(self, hints: Hints, x: Array, attempt: int = 0) -> None:
        self.algebra, self.hints, self.x = hints.algebra, hints, x
        self.is_cold = bool(np.isnan(x[self.algebra.essential]).any())
        """Whether there was no solution to start from."""
        self._scatter = np.zeros(len(x))
        if attempt:
            chance = np.random.RandomState((attempt + 1) // 2)  # the same in every numpy
            self._scatter = (-1) ** attempt * chance.standard_normal(len(x))
        self._guess = {s: self._scattered(s, value, 0.1) for s, value in hints.typical.items()}
        self._doubt = dict.fromkeys(hints.typical, _TYPICAL_DOUBT)
        self._known, self._largest_flow = set[int](), 0.0
        self.learn(np.flatnonzero(np.isfinite(x)).tolist())
        self._spread(slot for slot, value in hints.typical.items() if value)

    def _scattered(self, slot: int, value: float, spread: float) -> float:
        return value * math.exp(spread * self._scatter[slot])

    def learn(self, slots: Iterable[int]) -> None:
        """Take these slots' values as known. A zero says nothing about its neighbours."""
        known = {s: float(self.x[s]) for s in slots if s in self.hints.links}
        known = {slot: value for slot, value in known.items() if abs(value) > 1e-9}
        flows = (abs(known[slot]) for slot in self.hints.flows.intersection(known))
        self._largest_flow = max([self._largest_flow, *flows])
        self._guess |= known
        self._doubt |= dict.fromkeys(known, 0.0)
        self._known.update(known)
        self._spread(known)

    def _spread(self, sources: Iterable[int]) -> None:
        """Dijkstra's search."""
        queue = sorted((self._doubt[slot], slot) for slot in sources)
        while queue:
            doubt, slot = heappop(queue)
            for other, ratio in self.hints.links.get(slot, ()):
                spread = _link_spread(ratio)
                further = doubt + spread**2 + self._side_flow_doubt(slot, other)
                if further < self._doubt.get(other, math.inf) and other not in self._known:
                    self._guess[other] = self._scattered(other, ratio * self._guess[slot], spread)
                    self._doubt[other] = further
                    heappush(queue, (further, other))

    def _side_flow_doubt(self, source: int, other: int) -> float:
        if source not in self._known or not self.hints.flows.issuperset((source, other)):
            return 0.0
        return _SIDE_FLOW_DOUBT * math.log(self._largest_flow / abs(self._guess[source]))

    def _of(self, slot: int) -> float:
        if slot in self._guess:
            return self._guess[slot]
        kind = self.algebra.kind(slot)
        return self._scattered(slot, *_ORDINARY.get(kind, (kind.small, 2.0)))

    def _guessed(self, slots: list[int]) -> Array:
        lower, upper = self.algebra.lower[slots], self.algebra.upper[slots]
        return np.clip([self._of(slot) for slot in slots], lower, upper)

    def spread(self, slot: int) -> float:
        """How far from its guess an unknown may well be."""
        if slot not in self._guess:
            return math.inf
        kind = self.algebra.kind(slot)
        size = max(abs(self._guess[slot]), kind.small)
        if slot in self.hints.parameters:
            return _PARAMETER_SPREADS.get(kind, size / (20 if kind == kinds.TEMPERATURE else 2))
        return size * _STATE_SPREADS.get(kind, 1.0)

    def strangeness(self, solution: Array) -> float:
        """How far a solution is from the typical values and the typical ratios of pressures.

        A misfit counts by its logarithm, so that one poor typical value does not decide.
        """
        hints = self.hints
        telling = (*_PARAMETER_SPREADS, kinds.TEMPERATURE, kinds.PRESSURE, kinds.SPEED)
        parameters = (slot for slot in hints.parameters if self.algebra.kind(slot) in telling)
        misfits = [(solution[s] - hints.typical[s]) / self.spread(s) for s in parameters]
        misfits += [
            np.log(solution[other] / (ratio * solution[slot])) / _link_spread(ratio)
            for slot in hints.pressures
            for other, ratio in hints.links.get(slot, ())
            if other > slot and solution[other] * solution[slot] > 0
        ]
        middling, spread = _ORDINARY[kinds.PRESSURE]
        misfits += [np.log(abs(solution[s]) / middling) / spread / 2 for s in hints.pressures]
        return float(np.nansum(np.log1p(np.square(misfits))))

    def start(self, blocks: Collection[Block]) -> None:
        """Give a value to each unknown of these blocks that has none."""
        blank = [slot for block in blocks for slot in block.slots if math.isnan(self.x[slot])]
        together = {slot for block in blocks if len(block.slots) > 1 for slot in block.slots}
        if self._defined(together.intersection(blank)):
            self.x[blank] = self.sketch()[blank]
        else:
            self.x[blank] = self._guessed(blank)

    def _defined(self, slots: Iterable[int]) -> list[int]:
        """Those that have no guess, but an equation that gives them."""
        return [s for s in slots if s in self.hints.definitions and s not in self._guess]

    def sketch(self) -> Array:
        """Every slot: as it is known, or as it is guessed, or as its definition then gives it."""
        algebra, x = self.algebra, self.x.copy()
        blank = np.flatnonzero(np.isnan(x)).tolist()
        x[blank] = self._guessed(blank)
        slots = self._defined(blank)
        rows = [self.hints.definitions[slot] for slot in slots]
        for _ in range(_DEFINITION_PASSES):
            algebra.evaluator.evaluate(x, algebra.evaluator.all_calls)
            change = np.nan_to_num(algebra.evaluator.residuals[rows], posinf=0, neginf=0)
            x[slots] = np.clip(x[slots] - change, algebra.lower[slots], algebra.upper[slots])
            if np.all(np.abs(change) < 1e-6 * algebra.small[slots]):
                break
        return x
