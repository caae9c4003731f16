"""Rewrites the generated parts of the manual: `python docs/make_reference.py`."""

import inspect
import re
import sys
from collections import defaultdict
from pathlib import Path

import typer

from heatbalance.cli import application
from heatbalance.components.base import Part
from heatbalance.components.declarations import Inlet, Option, Outlets, Port, Variable, VesselInlet
from heatbalance.examples import examples
from heatbalance.flowsheets.catalogue import built_in_types
from heatbalance.model import open_plant
from heatbalance.units.display import format_value

sys.path.insert(0, str(Path(__file__).with_name("site")))

from notation import as_text

MARK = "<!-- Below this line, the page is written by make_reference.py. -->\n"
SHORT = 8
"""A longer block of equations is printed only once."""


def table(header, rows):
    if not rows:
        return []
    lines = [header, ["---"] * len(header), *rows]
    cells = ([cell.replace("|", "\\|").replace("*", "\\*") for cell in line] for line in lines)
    return ["\n".join(f"| {' | '.join(line)} |" for line in cells)]


def further_variables():
    """Those that a type states with its equations, as the shipped examples show them."""
    found = defaultdict(dict)
    for example in examples():
        flowsheet = open_plant(f"example:{example}").flowsheet
        parts = flowsheet.parts
        for variable in flowsheet.system.variables:
            owner, _, name = variable.name.rpartition(".")
            listed = variable.name not in flowsheet.system.unlisted and not variable.essential
            if owner in parts and listed and variable.doc:
                found[type(parts[owner])].setdefault(name, variable)
    return found


def port_row(name, port):
    entering = isinstance(port, Inlet | VesselInlet)
    traits = ["in" if entering else "out", port.family or "any fluid"]
    traits += ["throttled in"] * isinstance(port, VesselInlet) + ["optional"] * port.optional
    return [f"`{name}{'N' * isinstance(port, Outlets)}`", ", ".join(traits), port.doc]


def option_row(name, option):
    default = option.default
    shown = str(default).lower() if isinstance(default, bool) else f'"{default}"'
    shown = shown.strip('"') if isinstance(default, int | float) else shown
    return [f"`{name}`", f"`{shown}`" if isinstance(default, str | int | float) else "", option.doc]


def variable_row(name, variable):
    default = "" if variable.default is None else format_value(variable.default, variable.kind)
    return [f"`{name}`", variable.kind.name, default, variable.doc]


def described(cls, further):
    variables = cls.declared(Variable)
    variables |= {name: v for name, v in further[cls].items() if name not in variables}
    return [
        inspect.getdoc(cls),
        *table(["Port", "Carries", ""], [port_row(*e) for e in cls.declared(Port).items()]),
        *table(["Option", "Default", ""], [option_row(*e) for e in cls.declared(Option).items()]),
        *table(["Variable", "Kind", "Default", ""], [variable_row(*e) for e in variables.items()]),
    ]


def inner_parts(listed):
    """The parts with equations that are neither `listed` nor the base of another."""
    parts = [Part]
    for part in parts:
        parts += [each for each in part.__subclasses__() if each not in parts]
    ours = [part for part in parts if part.__module__.startswith("heatbalance.components.")]
    inner = (part for part in ours if part not in listed and not part.__subclasses__())
    return sorted((part for part in inner if "equations" in vars(part)), key=lambda p: p.__name__)


def components(written=as_text):
    """`written` gives the block that shows a class's equations."""
    types, further, shown = built_in_types(), further_variables(), {}

    def equations(cls, owner):
        if not (block := written(cls)):
            return []
        first = shown.setdefault(block, owner)
        if first != owner and len(as_text(cls).splitlines()) > SHORT:
            return [f"The equations are the same as under [{first}](#{first.lower()})."]
        return [block]

    blocks = [", ".join(f"[{name}](#{name.lower()})" for name in types)]
    for name, cls in types.items():
        blocks += [f"## {name}", *described(cls, further), *equations(cls, name)]
        for piece, part in cls.pieces.items():
            blocks += [f"### {name}: `{piece}`", *described(part, further), *equations(part, name)]
    listed = [each for cls in types.values() for each in (cls, *cls.pieces.values())]
    blocks += ["## Further laws", "A steam turbine includes these as its options require."]
    for part in inner_parts(listed):
        blocks += [f"### {part.__name__}", inspect.getdoc(part), written(part)]
    return blocks


def commands():
    blocks = []
    for name, command in typer.main.get_command(application()).commands.items():
        arguments, options = [], []
        for parameter in command.params:
            if parameter.hidden:
                continue
            if parameter.param_type_name == "argument":
                arguments.append(parameter.metavar or parameter.name.upper())
            else:
                value = "" if parameter.is_flag else f" {parameter.metavar}"
                options.append([f"`{parameter.opts[0]}{value}`", parameter.help or ""])
        usage = " ".join(["heatbalance", name, *arguments])
        summary = re.sub(r"(?<!\n)\n(?!\n)", " ", command.help)
        blocks += [f"## {name}", f"`{usage}`", summary, *table(["Option", ""], options)]
    return blocks


def pages():
    """Each page's path, and the text that it should have."""
    for name, blocks in (("components.md", components), ("command-line.md", commands)):
        path = Path(__file__).with_name(name)
        written = path.read_text("utf-8").partition(MARK)[0]
        yield path, written + "\n".join([MARK, *(f"{block}\n" for block in blocks())])


if __name__ == "__main__":
    for path, text in pages():
        path.write_text(text, "utf-8", newline="\n")
