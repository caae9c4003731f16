"""What many tests share."""

import contextlib
import io
import json
import tomllib
from dataclasses import dataclass
from types import SimpleNamespace

import heatbalance as hb
from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.cli import main
from heatbalance.examples import example_path
from heatbalance.model import open_plant
from heatbalance.schema.fields import flattened


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def run(*arguments):
    """Run the command line in this process."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as end:
            return Outcome(end.code or 0, out.getvalue(), err.getvalue())
    raise AssertionError("the command line did not exit")


class Solvable(Plant):
    """A plant with its solver's methods at hand."""

    def __getattr__(self, name):
        if name in ("solve", "check", "stages"):
            return getattr(Solver.of(self), name)
        raise AttributeError(name)

    def with_case(self, name, entry):
        other = super().with_case(name, entry)
        other.__class__ = Solvable
        return other


def solvable(model):
    """A plant, or that of a `Model` or a model file."""
    plant = open_plant(model) if isinstance(model, str) else getattr(model, "_plant", model)
    plant.__class__ = Solvable
    return plant


def example_text(name):
    return example_path(name).read_text("utf-8")


def model_of(text):
    """A `Model` from the text of a model file."""
    return hb.Model(**tomllib.loads(text))


def plant_from(text, **entries):
    """A plant from the text of a model file, with any top-level entries replaced."""
    return solvable(hb.Model(**(tomllib.loads(text) | entries)))


def example(name, **entries):
    return plant_from(example_text(name), **entries)


def small_plant(components, streams, given, **cases):
    """A model whose case "design" has these `given` values. Other cases go by keyword."""
    return solvable(
        hb.Model(
            components=components, streams=streams, cases={"design": {"given": given}, **cases}
        )
    )


def plant_in_si(components, streams, given, **cases):
    """The same as `small_plant`, but that bare numbers in `given` are in coherent SI."""
    kind = small_plant(components, streams, {}).kind
    with_units = {
        name: value if isinstance(value, str) else f"{float(value)!r} {kind(name).unit}".strip()
        for name, value in flattened(given).items()
    }
    return small_plant(components, streams, with_units, **cases)


def water(p=None, **known):
    """A state from iapws, the independent check: p in Pa and one of T, h, s or x, all in SI."""
    from iapws import IAPWS97

    scaled = {name: value / 1e3 if name in "hs" else value for name, value in known.items()}
    found = IAPWS97(**scaled, **({"P": p / 1e6} if p else {}))
    return SimpleNamespace(
        p=found.P * 1e6, T=found.T, h=found.h * 1e3, s=found.s * 1e3, v=found.v, x=found.x
    )
