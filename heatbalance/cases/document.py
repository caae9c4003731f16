"""The entries that every model file may have, whatever further sections it holds."""

from typing import Annotated, Any

from heatbalance.cases.case import Cases
from heatbalance.cases.named_tables import Tables
from heatbalance.cases.reconciliation.correlations import Correlation
from heatbalance.components.base import Settings
from heatbalance.errors import InputError, refuse_unknown
from heatbalance.flowsheets.trains import EquipmentEntries, TrainTables
from heatbalance.properties.gas.species import GAS_TABLES
from heatbalance.properties.water.steam import FORMULATIONS, steam
from heatbalance.schema.entries import empty, listed
from heatbalance.schema.fields import (
    MAX_USER_ENTRIES,
    STRING,
    Text,
    field,
    one_of,
    text,
    whole_number,
)
from heatbalance.units import kinds
from heatbalance.units.values import parse_value

FORMAT = 1
GAS_DATA = tuple(GAS_TABLES)


@field({"enum": [*GAS_DATA, "Landolt-Bornstein"]})
def _gas_data(given: Any) -> str:
    name = text(given).replace("Born", "Börn")
    refuse_unknown([name], GAS_DATA, "set of gas data")
    return name


@field({"enum": list(FORMULATIONS)})
def _formulation(given: Any) -> str:
    refuse_unknown([text(given)], FORMULATIONS, "steam formulation")
    return text(given)


@field(STRING)
def _barometer(given: Any) -> float:
    barometer = parse_value(given, kinds.PRESSURE)
    if not 0.4e5 < barometer.si < 1.2e5 or barometer.uncertainty:
        raise InputError("expected one value, with no ±, between 0.4 and 1.2 bar.")
    return barometer.si


class ModelEntries(EquipmentEntries):
    """A heatbalance model file."""

    format: Annotated[int, whole_number(1, FORMAT)]
    """The version of the file's format."""
    title: Text = ""
    steam: Annotated[str, _formulation] = "IF97"
    """The steam tables."""
    gas: Annotated[str, _gas_data] = GAS_DATA[0]
    """The data for ideal gases."""
    barometer: Annotated[float, _barometer] | None = None
    """The pressure that gauge readings are counted from."""
    heating_value: Annotated[str, one_of("LHV", "HHV")] | None = None
    """The heating value for the plant's fuel input and net heat rate. The default is the LHV."""
    trains: TrainTables = empty()
    """Equipment that is written once and used several times."""
    tables: Tables = empty()
    """Curves and two-way tables that formulas and options use by name."""
    cases: Cases = empty()
    """The sets of given values, by name."""
    correlations: Annotated[tuple[Correlation, ...], listed(MAX_USER_ENTRIES, least=0)] = ()
    """The measurements whose errors are correlated."""

    @property
    def settings(self) -> Settings:
        """The choices that components ask about."""
        return Settings(steam(self.steam), self.gas, self.barometer, self.heating_value)
