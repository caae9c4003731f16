"""Monitoring, from the logs to the history and what must be said of it."""

import os
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from heatbalance.cases.plant import Plant
from heatbalance.errors import InputError, listing, within
from heatbalance.evaluation.logs import LogFile, log_path, read_logs
from heatbalance.evaluation.monitoring.averaging import ASSUMED, Account, periods_of
from heatbalance.evaluation.monitoring.section import Monitor
from heatbalance.schema.messages import at
from heatbalance.studies.monitoring.analysis import analyse
from heatbalance.studies.monitoring.drift import SIGNIFICANT
from heatbalance.studies.monitoring.history import History
from heatbalance.studies.monitoring.scheme import Wanted, scheme_of
from heatbalance.studies.wording import counted, repeated
from heatbalance.units.display import message
from heatbalance.units.values import difference_of

_MANY, _MORE_THAN_CHANCE = 0.05, 0.01


@dataclass(frozen=True)
class Monitored:
    """A history, with where it came from."""

    plant: Plant
    section: Monitor
    files: list[LogFile]
    account: Account
    history: History

    @property
    def warnings(self) -> tuple[str, ...]:
        """What casts doubt on the results."""
        return tuple(_warnings(self))

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done that a reader might not expect."""
        return tuple(_notes(self))


def monitor(plant: Plant, logs: Iterable[str | os.PathLike[str]]) -> Monitored:
    """Analyse every steady period of the logs."""
    with within(plant.source.name):
        if not (section := plant.section(Monitor)):
            raise InputError(
                "there is no [monitor] section, to say which case predicts the plant and which "
                "tag is which variable. For one to start from, see `heatbalance examples "
                "monitoring`."
            )
    entries, quantities = section.entries, section.procedure.quantities
    with within(plant.source.name), at(Monitor.key):
        readings = [name for name, each in quantities.items() if not each.monitored]
        wanted = Wanted(entries.conditions, entries.health, entries.output, entries.heat_rate)
        scheme = scheme_of(plant, entries.case, readings, wanted)
        if entries.fuel_price and not scheme.heat_rate:
            raise InputError('fuel_price needs a heat rate. Name one, as in heat_rate = "…".')
    # A clock takes its zone from the first time that it meets.
    procedure = replace(section.procedure, clock=copy(section.procedure.clock))
    section = replace(section, procedure=procedure)
    try:
        log = read_logs(procedure, map(log_path, logs))
        periods, account = periods_of(plant, section, scheme, log)
    except InputError as error:
        error.args = (str(error).replace("[test", "[monitor"),)
        raise
    history = analyse(scheme, periods, section.baseline, entries.fuel_price)
    return Monitored(plant, section, log.files, account, history)


def _warnings(found: Monitored) -> Iterator[str]:
    history, account = found.history, found.account
    count = len(history.periods.starts)
    labels = [f"the period at {start:%Y-%m-%d %H:%M}" for start in history.periods.starts]
    if (odd := np.flatnonzero(~history.consistent)).size > _MORE_THAN_CHANCE * count:
        yield (
            f"In {len(odd):,} of {counted(count, 'period')}, the first being {labels[odd[0]]}, "
            "no plausible state of the plant explains the readings. Do not rely on those periods. "
            "Fit the model, or state a baseline, and check that the load and every setting that "
            "moves are among the readings."
        )
    for name, offset in history.offsets.items():
        widths = history.periods.deviations[:, history.periods.names.index(name)]
        if abs(offset) > SIGNIFICANT * np.nanmax(widths, initial=0):
            yield message(
                f"At the baseline, {name} differs from the model by ",
                (offset, difference_of(found.plant.kind(name))),
                ", which is taken off all its readings. Check the instrument, or fit the model.",
            )
    if history.unsolved:
        lost = counted(len(history.unsolved), "period")
        yield f"Left out {lost} without a solution. The first is at {history.unsolved[0]}"
    for name, faults in account.faults.items():
        if len(faults) > _MANY * count:
            yield f"{name} has no usable value in {counted(len(faults), 'period')}. " + faults[0]
    if account.assumed:
        names = listing(account.assumed)
        yield f"No uncertainty is stated for {names}. It is taken as {ASSUMED}."
    for file in (file for file in found.files if file.untimed):
        yield f"{file.path.name}: skipped {counted(len(file.untimed), 'row')} without a time."
    yield from repeated(history.solver_warnings, labels, "period")


def _notes(found: Monitored) -> Iterator[str]:
    history, account, scheme = found.history, found.account, found.history.scheme
    if scheme.unread_load:
        yield (
            f"No reading sets the load, so every period is taken to run at the case's "
            f"{listing(scheme.unread_load)}. If the load varies, list its reading in `conditions`."
        )
    if scheme.output in scheme.conditions:
        yield f"{scheme.output} sets the load, so a loss shows in the heat rate alone."
    if history.unseen:
        yield f"The readings do not show the health of {listing(history.unseen, most=8)}."
    if history.periods.seconds < 2 * account.interval:
        yield "A period has only one reading of each tag, so its steadiness cannot be judged."
    if account.skipped:
        skipped = counted(account.skipped, "steady period")
        yield f"Skipped {skipped} that failed a test under `only`."
    if account.incomplete:
        yield f"Skipped {counted(account.incomplete, 'steady period')} with too few readings."
    if zone := found.section.procedure.clock.zone:
        yield f"All times are in {zone}."
    for file in found.files:
        yield from (f"{file.path.name}: {remark}" for remark in file.remarks)
