"""GERG-2008 and AGA8 DETAIL, from pyaga8's port of NIST's programs."""

from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any, ClassVar

import numpy as np

from heatbalance.errors import InputError
from heatbalance.properties.eos.base import EquationOfState, Isotherm
from heatbalance.solver.kernel import Array

_KILO = 1e3  # pyaga8 works in kPa, mol/l and g/mol
_RELATIVE_STEP = 1e-5
_FRACTION_STEP = 1e-6


def is_installed() -> bool:
    """Whether pyaga8 is there. It is left out where it would have to be built from source."""
    return find_spec("pyaga8") is not None


class _Aga8(EquationOfState):
    """The slopes of p, h, s and Z by temperature and density are exact: they follow from the
    properties that pyaga8 returns. It has none by composition, nor of cp and the speed of sound,
    so those are central differences.
    """

    engine: ClassVar[str]
    gas_constant: ClassVar[float]

    def __init__(self, names: Sequence[str]) -> None:
        if not is_installed():
            raise InputError(
                "GERG-2008 and AGA8 DETAIL need the package pyaga8, which is not installed: it is "
                "not published ready-built for every computer. Run `pip install pyaga8`, which "
                'may need a Rust compiler, or choose another equation, such as eos = "LKP".'
            )
        import pyaga8

        super().__init__(names)
        self._gas: Any = getattr(pyaga8, self.engine)()
        self._fractions: Any = pyaga8.Composition()

    def _compose(self, x: Sequence[float]) -> None:
        for name, share in zip(self.names, x, strict=True):
            setattr(self._fractions, name, share)
        self._gas.set_composition(self._fractions)

    def _start(self, T: float, x: Array) -> None:
        # pyaga8 reuses its terms while T and x move by less than 1e-7, which would stall Newton's
        # method and make results depend on the calls before. A detour clears them.
        self._compose((0.999 * x).tolist())
        self._at(T + 1, 1.0)
        self._compose(x.tolist())

    def _at(self, T: float, density: float) -> tuple[float, ...]:
        gas = self._gas
        gas.temperature, gas.d = T, density / _KILO
        gas.calc_properties()
        p = gas.z * density * self.gas_constant * T
        return p, gas.h, gas.s, gas.z, gas.cp, gas.w**2, gas.mm / _KILO

    def isotherm(self, T: float, x: Array) -> Isotherm:
        self._start(T, x)
        return lambda density: (self._at(T, density)[0], self._gas.dp_dd)

    def properties(self, T: float, density: float, x: Array) -> tuple[Array, Array]:
        self._start(T, x)
        values = self._at(T, density)
        p, z, cv = values[0], values[3], self._gas.cv
        p_T, p_d = self._gas.dp_dt * _KILO, self._gas.dp_dd

        dT, dd = _RELATIVE_STEP * T, _RELATIVE_STEP * density
        above = [self._at(T + dT, density), self._at(T, density + dd)]
        below = [self._at(T - dT, density), self._at(T, density - dd)]
        spans = [2 * dT, 2 * dd]
        for i, share in enumerate(x.tolist()):
            ends = share + _FRACTION_STEP, max(share - _FRACTION_STEP, 0.0)
            spans.append(ends[0] - ends[1])
            for side, end in zip((above, below), ends, strict=True):
                self._set_fraction(i, end)
                side.append(self._at(T, density))
            setattr(self._fractions, self.names[i], share)

        slopes = np.subtract(above, below).T / spans
        slopes[:4, :2] = [
            [p_T, p_d],
            [cv + p_T / density, (p_d - T * p_T / density) / density],
            [cv / T, -p_T / density**2],
            [z * (p_T / p - 1 / T), z * (p_d / p - 1 / density)],
        ]
        return np.array(values), slopes

    def _set_fraction(self, index: int, share: float) -> None:
        setattr(self._fractions, self.names[index], share)
        self._gas.set_composition(self._fractions)


class Gerg2008(_Aga8):
    """Kunz and Wagner's equation: AGA Report No. 8 part 2, ISO 20765-2."""

    engine = "Gerg2008"
    gas_constant = 8.314472


class Detail(_Aga8):
    """The detail characterisation method: AGA Report No. 8 part 1, ISO 12213-2."""

    engine = "Detail"
    gas_constant = 8.31451
    condenses = False
