"""Edits of the flowsheet: adding, joining, moving, renaming and deleting."""

import re
from itertools import chain, count, permutations
from typing import Any

from heatbalance.app.editing import mentions
from heatbalance.app.editing.edited import Edited
from heatbalance.app.editing.homes import Home, home_of, homes
from heatbalance.app.editing.placing import POSITIONS, Stand, Standing, pinned, placed
from heatbalance.app.sketch import SHAFT_OPTION, Sketch, offered_ports
from heatbalance.components.declarations import Option, Outlets
from heatbalance.errors import InputError, refuse_unknown
from heatbalance.files import parse_toml
from heatbalance.flowsheets.catalogue import built_in_types
from heatbalance.flowsheets.topology import LEAVING, End
from heatbalance.reports.diagram.symbols import SHAFT
from heatbalance.schema.fields import check_name, flattened
from heatbalance.schema.spans import Place
from heatbalance.schema.splicing import listed, lookup, put, table_at


def _taken(document: dict[str, Any]) -> set[str]:
    tables = ("variables", "results", "corrections", "trains")
    taken = {"plant", *(key.partition(".")[0] for t in tables for key in table_at(document, t))}
    return taken.union(*((name, h.name, h.copy) for name, h in homes(document).items()))


def _new_name(document: dict[str, Any], wish: str) -> str:
    stem, taken = wish[:90].rstrip("0123456789"), _taken(document)
    names = chain([wish[:90]], (f"{stem}{number}" for number in count(2)))
    return next(name for name in names if name not in taken)


def add(text: str, kind: str, at: tuple[int, int], standing: Standing) -> Edited:
    """A new component of this type."""
    refuse_unknown([kind], built_in_types(), "component type")
    name = _new_name(parse_toml(text), re.sub(r"(?<=[a-z])(?=[A-Z])", "_", kind).lower())
    text = put(pinned(text, standing), ("components", name), kind)
    return Edited(placed(text, name, (*at, "right")), name)


def move(text: str, name: str, to: Stand, standing: Standing) -> Edited:
    """Stand a symbol elsewhere, or turn it round."""
    return Edited(placed(pinned(text, standing), name, to))


def option(text: str, name: str, place: list[str | int], value: Any, standing: Standing) -> Edited:
    """Set one of a component's options, or a part of one. None removes it."""
    changed = _with_option(text, name, tuple(place), value)
    if _outline(changed, name) == _outline(text, name):
        return Edited(changed)
    return Edited(placed(pinned(changed, standing), name))


def _outline(text: str, name: str) -> object:
    """What the drawing of a component depends on."""
    sketch = Sketch(parse_toml(text))
    component = sketch.components.get(name)
    ports = list(sketch.topology.ports.get(name, ()))
    return component and (component.symbol, ports, list(component.shaft_members()))


def _with_option(text: str, name: str, keys: Place, value: Any) -> str:
    """A component without options is written as its type alone."""
    place = home_of(document := parse_toml(text), name).place
    if not isinstance(entry := lookup(document, place), dict):
        text = put(text, place, {"type": entry})
    entry = lookup(parse_toml(text := put(text, (*place, *keys), value)), place)
    return put(text, place, entry["type"]) if list(entry) == ["type"] else text


def _couple(text: str, sketch: Sketch, one: str, other: str) -> Edited:
    """Of two that could list the other, the one that the shaft was led to does."""
    owners = [n for n in (other, one) if SHAFT_OPTION in sketch.components[n].declared(Option)]
    if not owners:
        raise InputError(f"{one} and {other} cannot be coupled directly. Join each to a Generator.")
    owner, member = owners[0], one if owners[0] == other else other
    if any(a in sketch.components[b].shaft_members() for a, b in permutations((one, other))):
        raise InputError(f"{member} and {owner} are on one shaft already.")
    home = home_of(document := parse_toml(text), owner)
    members = listed(lookup(document, (*home.place, SHAFT_OPTION)))
    members.append(home.calls(home_of(document, member)))
    return Edited(_with_option(text, owner, (SHAFT_OPTION,), members), owner)


def _stream_home(document: dict[str, Any], source: Home, target: Home) -> Home:
    """A new stream of a train's component belongs to that train, unless it leads to another."""
    inside = [home for home in (source, target) if home.train]
    owner = inside[0] if len({home.copy for home in inside}) == 1 else Home("streams", "")
    name = _new_name(document, f"{owner.calls(source)}_to_{owner.calls(target)}")
    return owner._replace(table="streams", name=name)


def join(text: str, one: End, other: End, standing: Standing, name: str | None = None) -> Edited:
    """A stream between two ports, or a shaft. With a `name`, that stream is led anew."""
    text = pinned(text, standing)
    sketch = Sketch(document := parse_toml(text))
    refuse_unknown([one.component, other.component], sketch.components, "component")
    if one.component == other.component:
        raise InputError("a stream cannot lead back to the component that it leaves.")
    if one.port == other.port == SHAFT:
        return _couple(text, sketch, one.component, other.component)
    ports = {end: offered_ports(sketch, end.component).get(end.port) for end in (one, other)}
    source, target = sorted(ports, key=lambda end: not isinstance(ports[end], LEAVING))
    leaving, entering = ports[source], ports[target]
    if not entering or not isinstance(leaving, LEAVING) or isinstance(entering, LEAVING):
        raise InputError("a stream must lead from an outlet to an inlet. Choose one of each.")
    if len({leaving.family, entering.family} - {None}) > 1:
        raise InputError(f"{source} gives {leaving.family}, but {target} takes {entering.family}.")
    is_new = source.port not in sketch.topology.ports[source.component]
    if isinstance(leaving, Outlets) and leaving.count and is_new:
        total = getattr(sketch.components[source.component], leaving.count) + 1
        text = placed(
            _with_option(text, source.component, (leaving.count,), total), source.component
        )
    start, end = (home_of(document, each.component) for each in (source, target))
    home = home_of(document, name) if name else _stream_home(document, start, end)
    leaves = f"{home.calls(start)}.{source.port}".removesuffix(".outlet")
    enters = f"{home.calls(end)}.{target.port}".removesuffix(".inlet")
    return Edited(put(text, home.place, f"{leaves} -> {enters}"), home.drawn_name)


def rename(text: str, name: str, to: str) -> Edited:
    """Give a component or a stream another name, wherever the model uses it."""
    old = home_of(document := parse_toml(text), name)
    new = old._replace(name=re.sub(r"\s+", "_", to.strip()).removeprefix(f"{old.copy}_"))
    check_name(new.name)
    if new != old and _taken(document) & {new.name, *new.in_each_copy(document)}:
        raise InputError(f"the name {new.name} is taken. Choose another.")
    if old.train:
        text = mentions.renamed(text, old.name, new.name, old.train)
    for names in zip(old.in_each_copy(document), new.in_each_copy(document), strict=True):
        text = mentions.renamed(text, *names)
    return Edited(text, new.drawn_name)


def duplicate(text: str, name: str, standing: Standing) -> Edited:
    """A copy of a component beside it, with its options and its given values."""
    old = home_of(document := parse_toml(text := pinned(text, standing)), name)
    new, entry = old._replace(name=_new_name(document, old.name)), lookup(document, old.place)
    if isinstance(entry, dict):
        entry = {key: each for key, each in entry.items() if key != SHAFT_OPTION}
    text = put(text, new.place, entry)
    twins = dict(zip(old.in_each_copy(document), new.in_each_copy(document), strict=True))
    for was, copy in (twins | {f"{old.train}.{old.name}": f"{old.train}.{new.name}"}).items():
        for case in table_at(document, "cases"):
            for key, value in flattened(table_at(document, "cases", case, "given")).items():
                if key.startswith(f"{was}."):
                    steps = (copy + key.removeprefix(was)).split(".")
                    text = put(text, ("cases", case, "given", *steps), value)
        match lookup(document, (*POSITIONS, was)):
            case [int(x), int(y), facing]:
                text = placed(text, copy, (x + 4, y + 12, facing))
    return Edited(text, new.drawn_name)


def delete(text: str, name: str, standing: Standing) -> Edited:
    """Remove a stream, or a component with its streams, and their values."""
    home = home_of(document := parse_toml(text := pinned(text, standing)), name)
    names, streams = set(home.in_each_copy(document)), Sketch(document).topology.streams.values()
    joined = [s.name for s in streams if names & {s.source.component, s.target.component}]
    for each in [*(home_of(document, stream) for stream in joined), home]:
        if each.train:
            text = mentions.without(text, [each.name], each.train)
        text = mentions.without(text, each.in_each_copy(document))
    return Edited(text)
