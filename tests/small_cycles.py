"""Small cycles, each as its components, streams and given values, or as the text of a file."""

import re

import tomlkit

TOTALS = ("plant.power", "plant.heat_rate")
# A pipe alone, for tests that need some values and no cycle.
LINE = """
format = 1
barometer = "1 bar"
components = { supply = "Source", pipe = "Pipe", end = "Sink" }
streams = { a = "supply -> pipe", b = "pipe -> end" }
[cases.design.given]
a = { m = "4 kg/s", p = "10 bar", T = "100 °C" }
b = { p = "8 bar", T = "90 °C" }
"""
TURBINE_WITH_MSR = """
format = 1
[components]
reactor = "SteamGenerator"
msr = "MoistureSeparatorReheater"
generator = { type = "Generator", shaft = ["hp", "lp"] }
condenser = "Condenser"
pump = "Pump"
[streams]
wet = "hp -> msr"
dried = "msr -> lp"
separated = "msr.drain -> condenser.shell"
condensed = "msr.drain1 -> condenser.shell"
exhaust = "lp -> condenser"
hotwell = "condenser -> pump"
feed = "pump -> reactor"
[cases.design.given]
wet.p = "10 bar"
exhaust.p = "70 mbar"
pump.efficiency = "80 %"
msr.separator.carry_over = "1 %"
msr.stage1.ttd = "15 K"
"""
"""A test adds the sections hp and lp, and the steam for hp and for the reheater."""


def two_heaters(turbine):
    """The way from a condenser to a boiler, through heaters on this turbine's two extractions."""
    return f"""
[components]
condenser = "Condenser"
pump = "Pump"
low = "FeedwaterHeater"
top = "FeedwaterHeater"
[streams]
hotwell = "condenser -> pump"
discharge = "pump -> low"
warm = "low -> top"
feedwater = "top -> boiler"
top_steam = "{turbine}.extraction1 -> top.steam"
low_steam = "{turbine}.extraction2 -> low.steam"
top_drain = "top.drain -> low.shell"
low_drain = "low.drain -> condenser.shell"
[cases.design.given]
top_steam.p = "15 bar"
low_steam.p = "2 bar"
pump.efficiency = "80 %"
"""


def joined(*texts):
    """One model file, each of whose tables has the lines that these texts have for it."""
    tables = {}
    for text in texts:
        pieces = ["", *re.split(r"^(\[.*\]\n)", text.lstrip(), flags=re.M)]
        for header, lines in zip(pieces[::2], pieces[1::2], strict=True):
            tables[header] = tables.get(header, "") + lines
    return "".join(header + lines for header, lines in tables.items())


def totals(found):
    return [found[name] for name in TOTALS]


def off(parent="design", **given):
    return {"off_design": parent, "given": given}


def drawn(entries, **top):
    """The start of a model file: its components and its streams. A test adds its own cases."""
    components, streams, _ = entries
    return tomlkit.dumps({"format": 1, **top, "components": components, "streams": streams})


def simple(**turbine):
    """Components, streams and values of a cycle without heaters."""
    components = {
        "boiler": "Boiler",
        "turbine": {"type": "SteamTurbine", **turbine},
        "generator": {"type": "Generator", "shaft": ["turbine"]},
        "condenser": "Condenser",
        "pump": "Pump",
    }
    streams = {
        "throttle": "boiler -> turbine",
        "exhaust": "turbine -> condenser",
        "hotwell": "condenser -> pump",
        "feedwater": "pump -> boiler",
    }
    given = {
        "throttle.m": "100 kg/s",
        "throttle.p": "100 bar",
        "throttle.T": "538 °C",
        "exhaust.p": "70 mbar",
        "turbine.stage1.efficiency": "87 %",
        "pump.efficiency": "80 %",
    }
    return components, streams, given


def regenerative(**turbine):
    components, streams, given = simple(extractions=1, **turbine)
    components["heater"] = "FeedwaterHeater"
    streams |= {
        "bleed": "turbine.extraction1 -> heater.steam",
        "water": "pump -> heater",
        "feedwater": "heater -> boiler",
        "drain": "heater.drain -> condenser.shell",
    }
    given |= {"bleed.p": "10 bar", "turbine.stage2.efficiency": "85 %"}
    return components, streams, given | {"heater.ttd": "3 K", "heater.dca": "6 K"}


def nuclear():
    components, streams, given = regenerative(wet=True, governing="throttle")
    given = {k: v for k, v in given.items() if not k.startswith(("throttle", "turbine"))}
    given |= {"boiler.thermal_power": "1000 MW", "boiler.moisture": "0.25 %"}
    given |= {"turbine.dry_efficiency": "88 %", "turbine.valve_loss": "5 %"}
    return components | {"boiler": "SteamGenerator"}, streams, given | {"throttle.p": "60 bar"}


def reheat():
    components, streams, given = simple(governing="throttle")
    components |= {"reheater": "Reheater", "lp": "SteamTurbine"}
    components["generator"] = {"type": "Generator", "shaft": ["turbine", "lp"]}
    streams |= {"cold": "turbine -> reheater", "hot": "reheater -> lp"}
    streams["exhaust"] = "lp -> condenser"
    given |= {"cold.p": "30 bar", "hot.T": "538 °C", "lp.efficiency": "88 %"}
    return components, streams, given | {"reheater.pressure_loss": "7 %"}


def cooled_engine(injected=False):
    """A gas turbine behind an evaporative cooler, with no values. Water may be `injected`."""
    components = {
        "ambient": "Ambient",
        "cooler": "EvaporativeCooler",
        "compressor": "Compressor",
        "fuel": {"type": "GasFuel", "composition": {"methane": "100 %"}},
        "combustor": "Combustor",
        "turbine": "Turbine",
        "stack": "Stack",
        "generator": {"type": "Generator", "shaft": ["compressor", "turbine"]},
    }
    streams = {
        "air": "ambient -> cooler",
        "suction": "cooler -> compressor",
        "discharge": "compressor -> combustor",
        "gas": "fuel -> combustor.fuel",
        "hot_gas": "combustor -> turbine",
        "exhaust": "turbine -> stack",
    }
    if injected:
        components["tank"], streams["water"] = "Source", "tank -> combustor.water"
    return components, streams, {}


def piped(entries, stream, ahead, values):
    """With a pipe called "line", `ahead` of that stream or behind it."""
    components, streams, given = entries
    source, target = streams[stream].split(" -> ")
    first, second = ("piped", stream) if ahead else (stream, "piped")
    streams = streams | {first: f"{source} -> line", second: f"line -> {target}"}
    return components | {"line": "Pipe"}, streams, given | values


def without(entries, *names):
    components, streams, given = entries
    return components, streams, {k: v for k, v in given.items() if k not in names}
