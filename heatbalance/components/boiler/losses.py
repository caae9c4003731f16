"""The losses and credits of ASME PTC 4, each as a share of the fuel's higher heating value."""

from heatbalance.components.base import Equations, Part
from heatbalance.components.boiler.combustion import WATER_PER_HYDROGEN, Combustion, enthalpy
from heatbalance.components.declarations import NOTHING, Variable, none_unless, usual_share
from heatbalance.solver.system import POSITIVE, Expr
from heatbalance.units.kinds import AREA, FRACTION, TEMPERATURE

_CARBON = 33.7e6  # J/kg, of the carbon in residue
_CARBON_MONOXIDE = 28.01 * 10.111e6  # J/kmol
_PIT_FLUX = 31.5e3  # W/m², through the hopper's opening


def _sum_of_items(ledger: Part) -> Expr:
    """All its variables but the total, added up."""
    return sum(getattr(ledger, name) for name in ledger.declared(Variable) if name != "total")


class Losses(Part):
    """Shares of the fuel's higher heating value. Give `surface`; the others are results."""

    dry_gas = Variable(FRACTION, "heat in the dry flue gas")
    hydrogen = Variable(FRACTION, "heat in the water from burning hydrogen")
    fuel_moisture = Variable(FRACTION, "heat in the fuel's water")
    air_moisture = Variable(FRACTION, "heat in the air's water")
    unburned_carbon = Variable(FRACTION, "heating value of the carbon in the residue")
    carbon_monoxide = Variable(FRACTION, "heating value of the carbon monoxide in the flue gas")
    residue = Variable(FRACTION, "heat in the residue, and radiation to a wet ash pit")
    surface = Variable(
        FRACTION, "heat lost by radiation and convection", nominal=0.003, limits=(0, 0.2)
    )
    unmeasured = none_unless(FRACTION, "an allowance for all other losses", limits=(-0.2, 0.2))
    total = Variable(FRACTION, "all losses", nominal=0.12)

    def loss_equations(
        self, burnt: Combustion, T: Expr, monoxide: Expr, residue_heat: Expr, hhv: Expr
    ) -> Equations:
        """For one kilogram of fuel, whose gas leaves undiluted at `T`."""
        steam, formed = enthalpy("evaporated", T), WATER_PER_HYDROGEN * burnt.fuel["H"]
        unburned_gas = monoxide * burnt.dry_moles
        yield "dry gas", self.dry_gas, burnt.dry_gas * enthalpy("dry_gas", T) / hhv
        yield "hydrogen", self.hydrogen, formed * steam / hhv
        yield "fuel moisture", self.fuel_moisture, burnt.fuel["moisture"] * steam / hhv
        yield "air moisture", self.air_moisture, burnt.air_moisture * enthalpy("vapour", T) / hhv
        yield "unburned carbon", self.unburned_carbon, burnt.unburned_carbon * _CARBON / hhv
        yield "carbon monoxide", self.carbon_monoxide, unburned_gas * _CARBON_MONOXIDE / hhv
        yield "residue", self.residue, residue_heat / hhv
        yield "total of losses", self.total, _sum_of_items(self)


class Credits(Part):
    """Heat that enters beside the fuel's higher heating value, as shares of that."""

    dry_air = Variable(FRACTION, "heat in the entering air")
    air_moisture = Variable(FRACTION, "heat in the water of the entering air")
    fuel = Variable(FRACTION, "the fuel's sensible heat")
    auxiliaries = Variable(FRACTION, "work of mills, pumps and fans inside the boundary")
    total = Variable(FRACTION, "all credits", nominal=0.003)

    def credit_equations(
        self, burnt: Combustion, T: Expr, fuel_heat: Expr, work: Expr, hhv: Expr
    ) -> Equations:
        """For one kilogram of fuel, whose air enters at `T`."""
        yield "dry air", self.dry_air, burnt.dry_air * enthalpy("dry_air", T) / hhv
        yield "moisture in air", self.air_moisture, burnt.air_moisture * enthalpy("vapour", T) / hhv
        yield "sensible heat of fuel", self.fuel, fuel_heat / hhv
        yield "auxiliaries", self.auxiliaries, work / hhv
        yield "total of credits", self.total, _sum_of_items(self)


class Residue(Part):
    """The ash of a coal, with its unburned carbon. What does not fall out is fly ash."""

    bottom_share = usual_share("share of the residue that falls from the furnace", 0.15)
    economiser_share = usual_share("share of the residue that falls out at the economiser", 0.05)
    bottom_carbon = none_unless(FRACTION, "share of carbon in the bottom ash", limits=(0, 0.9))
    economiser_carbon = none_unless(
        FRACTION, "share of carbon in the economiser's ash", limits=(0, 0.9)
    )
    fly_carbon = none_unless(FRACTION, "share of carbon in the fly ash", limits=(0, 0.9))
    bottom_temperature = Variable(
        TEMPERATURE,
        "temperature of the bottom ash",
        default=1373.15,
        yields_to=NOTHING,
        limits=(273, 1900),
    )
    pit_opening = none_unless(
        AREA, "area of the hopper's opening above a wet ash pit", limits=POSITIVE
    )

    @property
    def _fly_share(self) -> Expr:
        return 1 - self.bottom_share - self.economiser_share

    def equations(self) -> Equations:
        self.require(
            self._fly_share + 1e-9,
            "bottom_share and economiser_share together exceed 100 %. Lower one of them.",
            fatal=True,
        )
        return iter(())

    @property
    def carbon(self) -> Expr:
        """The share of carbon in all the residue."""
        fallen = self.bottom_share * self.bottom_carbon
        fallen += self.economiser_share * self.economiser_carbon
        return fallen + self._fly_share * self.fly_carbon

    def mass(self, ash: Expr) -> Expr:
        """For each kilogram of a fuel with this share of ash."""
        return ash / (1 - self.carbon)

    def enthalpy(self, economiser: Expr, outlet: Expr) -> Expr:
        """Of one kilogram, from the gas's temperatures at those two places."""
        return (
            self.bottom_share * enthalpy("residue", self.bottom_temperature)
            + self.economiser_share * enthalpy("residue", economiser)
            + self._fly_share * enthalpy("residue", outlet)
        )

    @property
    def pit_radiation(self) -> Expr:
        return _PIT_FLUX * self.pit_opening
