"""A flowsheet that may be unfinished or wrong, with enough of it read to be drawn."""

from collections.abc import Mapping
from contextlib import suppress
from types import SimpleNamespace
from typing import Any, cast

import networkx as nx

from heatbalance.components.base import Component
from heatbalance.components.declarations import Outlets, Port
from heatbalance.components.flow import Flow
from heatbalance.errors import InputError
from heatbalance.flowsheets.catalogue import make_component
from heatbalance.flowsheets.flowsheet import Flowsheet
from heatbalance.flowsheets.topology import End, Topology
from heatbalance.flowsheets.trains import EquipmentEntries, Trains, TrainTables
from heatbalance.properties.fluid import WATER
from heatbalance.schema.entries import read
from heatbalance.schema.splicing import table_at

SHAFT_OPTION = "shaft"
"""The option in which a generator, a load or a gearbox lists its machines."""


class _OpenTopology(Topology):
    def _refuse_loose_ports(self) -> None:
        """Streams are still to be drawn."""


def _written_out(document: Mapping[str, Any]) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
    """The components and the streams, with those of each train's copies."""
    components, streams = table_at(document, "components"), table_at(document, "streams")
    with suppress(InputError):
        trains = Trains(read(TrainTables, table_at(document, "trains")))
        copies = trains.written_out(EquipmentEntries.read({}), ())
        return {**copies.components, **components}, {**copies.streams, **streams}
    return components, streams


def _component(entry: Any) -> Component | None:
    """With those of its options that can be read."""
    options = dict(entry) if isinstance(entry, Mapping) else {"type": entry}
    with suppress(InputError):
        return make_component(options, ())
    kept, made = dict[str, Any](), None
    for key in sorted(options, key=lambda key: key != "type"):
        with suppress(InputError):
            made = make_component(kept | {key: options[key]}, ())
            kept[key] = options[key]
    return made


class Sketch(Flowsheet):
    """Components and streams without equations. What cannot be read is left out."""

    def __init__(self, document: Mapping[str, Any]) -> None:
        components, streams = _written_out(document)
        made = ((name, _component(entry)) for name, entry in components.items())
        self.components = {name: each for name, each in made if each and name.isidentifier()}
        for name, component in self.components.items():
            component.name, component.site = name, self
        self.topology = self._connect({name: str(entry) for name, entry in streams.items()})
        self.flows = {
            name: cast(Flow, SimpleNamespace(fluid=SimpleNamespace(family=family)))
            for name, family in self._families().items()
        }

    def _connect(self, streams: dict[str, str]) -> Topology:
        while True:
            try:
                return _OpenTopology(self.components, streams)
            except InputError as error:
                del streams[str(error.place[1])]

    def _families(self) -> dict[str, str]:
        """What flows in each stream, by any port along its way that says so."""
        topology, passages = self.topology, nx.Graph()
        for stream in topology.streams.values():
            passages.add_edge(stream.source, stream.target)
            inlet = topology.port(stream.source).of
            if inlet in topology.ports[stream.source.component]:
                passages.add_edge(stream.source, End(stream.source.component, inlet))
        along: dict[End, str] = {}
        for ends in nx.connected_components(passages):
            stated = (topology.port(end).family for end in sorted(ends))
            along |= dict.fromkeys(ends, next(filter(None, stated), WATER))
        return {
            name: topology.port(stream.source).family or along[stream.source]
            for name, stream in topology.streams.items()
        }


def offered_ports(flowsheet: Flowsheet, name: str) -> dict[str, Port]:
    """A component's ports, and the next one of each numbered series."""
    ports = dict(flowsheet.topology.ports[name])
    for key, series in flowsheet.components[name].declared(Outlets).items():
        ports[f"{key}{sum(port is series for port in ports.values()) + 1}"] = series
    return ports
