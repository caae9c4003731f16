"""The [compressor_test] section of a model file: test points, and a comparison of equations."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple, Self
from weakref import WeakKeyDictionary

from heatbalance.cases.balance import Balance
from heatbalance.cases.plant import Plant
from heatbalance.cases.sections import Section
from heatbalance.components.compressors.compressor import Compressor
from heatbalance.components.compressors.conversion import Conversion
from heatbalance.errors import InputError, listing, refuse_unknown
from heatbalance.properties.eos.real_gas import EQUATIONS_OF_STATE, RealGas, equation_of_state
from heatbalance.schema.entries import Entries, Spelling
from heatbalance.schema.fields import Names, Text
from heatbalance.schema.messages import at
from heatbalance.testcodes.compressor.eos_comparison import EquationResult, compare_equations

_COLUMNS = {
    "Speed": "speed",
    "Flow": "volume_flow",
    "Head": "polytropic_head",
    "Efficiency": "polytropic_efficiency",
    "Gas power": "power",
}
_DEVIATIONS = {"Head off curve": "head_deviation", "Efficiency off curve": "efficiency_deviation"}


class ComparisonEntries(Entries):
    """Solve one case again with other equations of state."""

    other_shapes = ({"type": "boolean"},)

    case: Text | None = None
    """The case to compare in; by default the first."""
    equations: Names | None = None
    """The equations of state; by default all."""
    outputs: Names | None = None
    """The results to compare."""

    @classmethod
    def spelt_out(cls, given: Any) -> Any:
        return {} if given is True else given

    def check(self) -> None:
        if () in (self.equations, self.outputs):
            raise InputError("an empty list leaves nothing to compare. Remove it, or fill it.")


class CompressorTestEntries(Entries):
    """A field test of a compressor, in which every case is a test point."""

    compressor: Text | None = None
    """The compressor under test, if there are several."""
    compare_eos: Annotated[
        ComparisonEntries | None, Spelling(lambda given: None if given is False else given)
    ] = None


class Points(NamedTuple):
    """The test points as measured, or as one Conversion gives them."""

    title: str
    variables: dict[str, str]
    """The variable in each column of their table."""
    converted: bool = False


@dataclass(frozen=True)
class Comparison:
    """What `compare_eos` asks for."""

    equations: tuple[str, ...]
    outputs: tuple[str, ...]
    case: str | None
    _known: WeakKeyDictionary[Balance, list[EquationResult]] = field(
        default_factory=WeakKeyDictionary
    )

    def balance(self, balances: Sequence[Balance]) -> Balance | None:
        """The solved case to which it applies: its own, or else the first."""
        return next((b for b in balances if self.case in (None, b.case)), None)

    def outcomes(self, balance: Balance) -> list[EquationResult]:
        if balance not in self._known:
            self._known[balance] = list(compare_equations(balance, self.equations, self.outputs))
        return self._known[balance]


def _eos(compressor: Compressor) -> str:
    gas = compressor.inlet.fluid
    assert isinstance(gas, RealGas)
    return gas.eos


@dataclass(frozen=True)
class CompressorTest(Section):
    """Every solved case is a test point."""

    key = "compressor_test"
    Entries = CompressorTestEntries

    compressor: Compressor
    points: tuple[Points, ...]
    comparison: Comparison | None

    @classmethod
    def read(cls, plant: Plant, entries: CompressorTestEntries) -> Self:
        with at("compressor"):
            compressor = _compressor(plant, entries.compressor)
        with at("compare_eos"):
            asked = entries.compare_eos
            comparison = _comparison(plant, compressor, asked) if asked else None
        return cls(compressor, _points(plant, compressor), comparison)

    @property
    def eos(self) -> str:
        """The equation of state that the model itself uses."""
        return _eos(self.compressor)

    def as_json(self, balances: Sequence[Balance]) -> dict[str, Any]:
        if not self.comparison or not (balance := self.comparison.balance(balances)):
            return {}
        outcomes = [outcome._asdict() for outcome in self.comparison.outcomes(balance)]
        return {"compare_eos": {"case": balance.case, "equations": outcomes}}


def _compressor(plant: Plant, given: str | None) -> Compressor:
    found = {
        name: component
        for name, component in plant.flowsheet.components.items()
        if isinstance(component, Compressor) and isinstance(component.inlet.fluid, RealGas)
    }
    if not found:
        raise InputError("the model has no Compressor that a ProcessGas supplies.")
    if given is None and len(found) > 1:
        raise InputError(f"name the compressor under test: {listing(found, 'or')}.")
    name = next(iter(found)) if given is None else given
    refuse_unknown([name], found, "real-gas compressor")
    return found[name]


def _points(plant: Plant, compressor: Compressor) -> tuple[Points, ...]:
    def variables(owner: str, judge: str) -> dict[str, str]:
        deviations = _DEVIATIONS if compressor.vendor_curves else {}
        own = {label: f"{owner}.{name}" for label, name in _COLUMNS.items()}
        return own | {label: f"{judge}.{name}" for label, name in deviations.items()}

    name = compressor.name
    converted = (
        Points(f"Converted: {other.name}", variables(other.name, other.name), converted=True)
        for other in plant.flowsheet.components.values()
        if isinstance(other, Conversion) and other.machine is compressor
    )
    return Points(f"As measured: {name}", variables(name, f"{name}.impeller")), *converted


def _comparison(plant: Plant, compressor: Compressor, given: ComparisonEntries) -> Comparison:
    with at("equations"):
        others = [eos for eos in EQUATIONS_OF_STATE if eos != _eos(compressor)]
        equations = tuple(map(equation_of_state, given.equations or others))
    with at("outputs"):
        usual = (f"{compressor.name}.{name}" for name in _COLUMNS.values() if name != "speed")
        outputs = given.outputs or tuple(usual)
        for name in outputs:
            plant.flowsheet.variable(name)
    with at("case"):
        case = None if given.case is None else plant.case_named(given.case)
    return Comparison(equations, outputs, case)
