"""The entries of the Python reference, as directives that Sphinx fills from the docstrings."""

import inspect

import heatbalance as hb
from heatbalance.cases.consistency import Consistency, Reading
from heatbalance.model import Evaluation
from heatbalance.results import Fit, Monitoring
from heatbalance.studies.curve_generation.curve_set import CurveSet
from heatbalance.studies.curves.apply import Corrected
from heatbalance.studies.uncertainty import Budget, Contribution
from heatbalance.studies.uncertainty.monte_carlo import Sampled
from heatbalance.testcodes import iso2314, ptc6
from heatbalance.units.kinds import Kind
from heatbalance.verification.findings import Verification

ROLES = ("hardware", "setting", "load")
FIRST = ("load", "Model", "Solution", "HeatBalanceError", "InputError", "SolveError", "Component")
# What is shown here is promised to stay, so other classes are listed without their members.
MEMBERS = {
    hb.Model: "",
    hb.Solution: "",
    hb.Corrections: "apply",
    hb.Curve: "read",
    hb.Component: "equations, require, kept, off_design, group1, out_of_service, shaft_power, "
    "plant_heat_input",
    ptc6.Comparison: "tested, guaranteed, margin, relative_margin, met",
}
# Users get these back and never build one. Each has where it comes from, and its members.
RESULTS = {
    Evaluation: ("Model.evaluate", ""),
    Fit: ("Model.fit", ""),
    Monitoring: ("Model.monitor", ""),
    CurveSet: ("Model.curves", "failures, warnings, save, to_json"),
    Corrected: ("Solution.correction", "measured, values, by_model, steps"),
    Budget: (
        "Solution.budget",
        "value, uncertainty, relative, type_b, type_a, correlation_share, contributions, exact, "
        "notes, allowances",
    ),
    Contribution: (
        "Budget.contributions",
        "case, name, value, sensitivity, uncertainty, type_b, type_a, effect, share",
    ),
    Sampled: (
        "Solution.monte_carlo",
        "mean, uncertainty, sampling_error, low, high, samples, failed, agrees",
    ),
    Consistency: (
        "Solution.consistency",
        "passed, verdict, chi_square, redundancy, limit, probability, suspects, faults, readings",
    ),
    Reading: (
        "Consistency.readings",
        "name, measured, uncertainty, reconciled, reconciled_uncertainty, score, fault",
    ),
    Verification: ("Solution.verify", "passed, complete, verdict, largest"),
}


def entry(module, name, value):
    kind = "class" if inspect.isclass(value) else "function"
    is_returned = value in RESULTS or value in (hb.Solution, ptc6.Comparison)
    lines = ["```{eval-rst}", f".. auto{kind}:: {module}.{name}{'()' if is_returned else ''}"]
    members = RESULTS[value][1] if value in RESULTS else MEMBERS.get(value)
    if members is not None:
        lines += [f"   :members: {members}", "   :undoc-members:"]
    return "\n".join([*lines, "```"])


def results():
    for cls, (source, _) in RESULTS.items():
        yield f"### From `{source}`"
        yield entry(cls.__module__, cls.__name__, cls)


def entries(module):
    """The classes and functions that a module exports."""
    for name in sorted(module.__all__, key=lambda name: [*FIRST, name].index(name)):
        value = getattr(module, name)
        if inspect.isfunction(value) or inspect.isclass(value):
            yield entry(module.__name__, name, value)


def kinds():
    named = ((name, kind) for name, kind in vars(hb.kinds).items() if isinstance(kind, Kind))
    rows = [f"| `{name}` | `{kind.unit or '1'}` |" for name, kind in named if name.isupper()]
    return "\n".join(["| Kind | Unit of a bare number |", "|---|---|", *rows])


def traits():
    return [
        entry(hb.traits.__name__, name, value)
        for name, value in vars(hb.traits).items()
        if inspect.isclass(value) and value.__module__ == hb.traits.__name__ and name[0] != "_"
    ]


def with_python_entries(page):
    blocks = [
        page,
        "## heatbalance",
        "`WATER` and `GAS` name the fluid that a port takes.",
        *entries(hb),
        "## Results",
        "You get these objects from a model or a solution. Do not import or build them yourself.",
        *results(),
        "## heatbalance.kinds",
        kinds(),
        "## heatbalance.roles",
        *(entry(hb.roles.__name__, name, getattr(hb.roles, name)) for name in ROLES),
        "## heatbalance.traits",
        *traits(),
    ]
    for module in (ptc6, iso2314):
        blocks += [f"## {module.__name__}", *entries(module)]
    return "\n\n".join(blocks)
