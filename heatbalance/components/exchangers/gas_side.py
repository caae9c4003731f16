"""The gas's way across a bank of tubes."""

from dataclasses import replace

import casadi as ca

from heatbalance.components.base import Equations, UnlessFixed
from heatbalance.components.common.gas_flow import ideal_gas
from heatbalance.components.declarations import Variable
from heatbalance.components.exchangers.exchanger import Side, film_exponent
from heatbalance.components.flow import Flow
from heatbalance.components.roles import Parent, Roles, hardware
from heatbalance.errors import InputError
from heatbalance.properties.gas.transport import transport
from heatbalance.solver.findings import Code
from heatbalance.solver.system import Expr
from heatbalance.units.kinds import (
    CONDUCTIVITY,
    FRACTION,
    SPECIFIC_HEAT,
    TEMPERATURE,
    VISCOSITY,
    Kind,
)

_STRETCHED = 0.1
"""A change of this share in the gas's absolute temperature changes its film by about 4 %."""


def _at_design(kind: Kind, typical: float) -> Variable:
    return Variable(
        kind,
        f"{kind.name} of the gas in the design case",
        nominal=typical,
        when="follows_properties",
    )


class GasSide(Side):
    """The gas across a bank of tubes. Off design its pressure drop goes as m² v."""

    ua_exponent = film_exponent(0.6)
    design_temperature = Variable(
        TEMPERATURE, "mean of the gas's inlet and outlet temperatures in the design case"
    )
    design_viscosity = _at_design(VISCOSITY, 3e-5)
    design_conductivity = _at_design(replace(CONDUCTIVITY, small=0.01), 0.05)
    design_cp = _at_design(SPECIFIC_HEAT, 1100)
    property_factor = Variable(
        FRACTION,
        "factor on the film coefficient for the change in the gas's properties from design",
        nominal=1,
        when="follows_properties",
    )

    def __init__(self, inlet: Flow, outlet: Flow, follows_properties: bool) -> None:
        super().__init__(inlet, outlet)
        self.follows_properties = follows_properties

    def equations(self) -> Equations:
        T = (self.ends[0].T + self.ends[1].T) / 2
        yield from super().equations()
        yield UnlessFixed("design temperature", self.design_temperature, T)
        if self.follows_properties:
            yield from self._properties(T)
            return
        self.require(
            _STRETCHED - ca.fabs(T / self.design_temperature - 1),
            "its mean temperature is {}, against {} at design, which changes UA by several per "
            "cent. To include that change, set gas_properties = true on the section.",
            (T, TEMPERATURE),
            (self.design_temperature, TEMPERATURE),
            code=Code.LAW_STRETCHED,
        )

    def _properties(self, T: Expr) -> Equations:
        """From Nu = C Reⁿ Pr^⅓, with the properties at the mean temperature."""
        entering = self.ends[0]
        if (gas := ideal_gas(entering.fluid)).burns:
            raise InputError("gas_properties is for air or combustion gas, not a fuel.")
        viscosity, conductivity = transport(self.scope, T, entering.composition)
        cp = gas.at(self.scope, entering.p, T, entering.composition).cp
        factor = 1.0
        for name, design, now, exponent in (
            ("viscosity", self.design_viscosity, viscosity, 1 / 3 - self.ua_exponent),
            ("conductivity", self.design_conductivity, conductivity, 2 / 3),
            ("specific heat", self.design_cp, cp, 1 / 3),
        ):
            factor *= (now / design) ** exponent
            yield UnlessFixed(f"design {name}", design, now)
        yield "property factor", self.property_factor, factor

    @property
    def film_resistance(self) -> Expr:
        by_flow = super().film_resistance
        return by_flow / self.property_factor if self.follows_properties else by_flow

    def kept(self, parent: Parent) -> Roles:
        yield from super().kept(parent)
        yield hardware(self.design_temperature)
        yield from map(hardware, (self.design_viscosity, self.design_conductivity, self.design_cp))
