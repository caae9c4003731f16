"""Cold starts of cases that give other values than their examples do.

Each trial takes a solved example, frees one to five of its given values, gives as many solved ones
in their place, and solves from no start values. The right answer is therefore known.
"""

import argparse
import random
import tomllib
from collections import Counter

import numpy as np

from heatbalance.cases.plant import Plant
from heatbalance.cases.solving import Solver
from heatbalance.errors import HeatBalanceError
from heatbalance.examples import examples
from heatbalance.units.values import Value

KNOWN, NONE = "the known solution", "no solution"
NAMED = "another physical root, with a warning that names the second"
REMARKED, PHYSICAL = "another root, with a warning or a note", "another root that passes the audit"
FLOWSHEET = ("format", "steam", "gas", "barometer", "components", "streams", "trains", "tables")
FORMULAS = ("variables", "results", "equations")
LEAST_SENSITIVITY = 1e-3
"""A swap counts if a change of 1 in the freed values changes the new ones by at least this."""


def solved_examples():
    """Each case that stands alone, with its example's flowsheet and formulas."""
    for name, path in examples().items():
        document = tomllib.loads(path.read_text("utf-8"))
        kept = {key: document[key] for key in (*FLOWSHEET, *FORMULAS) if key in document}
        for case, entry in document["cases"].items():
            if entry.keys() <= {"given", "free", "title"}:
                given = {key: value for key, value in entry["given"].items() if key != "ptc6"}
                plant = Plant({**kept, "cases": {case: {**entry, "given": given}}})
                yield f"{name}:{case}", Solver.of(plant).solve(case)


def swap(balance, count, chance):
    """The names to free and those to give, or None if they do not determine each other."""
    plant, stage = balance.plant, balance.stage
    freed = chance.sample([item.name for item in stage.spec.inputs.values()], count)
    by_slot = {
        plant.slot(name): name
        for name, value in balance.values.items()
        if not balance.input(name) and value != 0 and not name.endswith(".x")
    }
    names = list(by_slot.values())
    slopes = balance.sensitivities(names, [f"{balance.case}:{name}" for name in freed])
    sizes = [
        [max(abs(balance[n]), balance.kind(n).small / 100) for n in ns] for ns in (names, freed)
    ]
    slopes = np.nan_to_num(slopes) / np.array(sizes[0])[:, None] * np.array(sizes[1])
    reached = [np.flatnonzero(np.abs(column) > LEAST_SENSITIVITY).tolist() for column in slopes.T]
    if not all(reached):
        return None
    rows = [chance.choice(each) for each in reached]
    if np.linalg.svd(slopes[rows], compute_uv=False)[-1] < LEAST_SENSITIVITY:
        return None
    return freed, [names[row] for row in rows]


def trial(balance, freed, added):
    """What a cold solve of the swapped case finds; None if that case is not well posed."""
    plant, stage = balance.plant, balance.stage
    kept = [item.name for item in stage.spec.inputs.values() if item.name not in freed]
    standing = {plant.slot(item.name) for item in stage.posed.defaults.values()}
    given = {name: Value(balance[name]) for name in (*kept, *added)}
    defaults = {v.name: plant.algebra.slot(v) for v in plant.flowsheet.defaults.values()}
    taken = standing | {plant.slot(name) for name in given}
    free = [name for name, slot in defaults.items() if slot not in taken]
    try:
        solver = Solver.of(plant).with_case("swapped", {"given": given, "free": free})
        if solver.check("swapped")[-1].posed.defaults.keys() != stage.posed.defaults.keys():
            return None, ""
    except HeatBalanceError:
        return None, ""
    try:
        found = solver.solve("swapped")
    except HeatBalanceError as error:
        return NONE, str(error)
    slots = plant.algebra.essential
    errors = np.abs(found.x[slots] - balance.x[slots]) / plant.algebra.scale(balance.x, slots)
    if errors.max() < 1e-5:
        return KNOWN, ""
    if named := [w for w in found.warnings if w.code == "another-solution"]:
        return NAMED, named[0]
    codes = {warning.code for warning in balance.warnings}
    said = [warning for warning in found.warnings if warning.code not in codes]
    said += [note for note in found.notes if "hardly" in note]
    return (REMARKED, said[0]) if said else (PHYSICAL, "")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--list", action="store_true", help="list every trial that misses")
    arguments = parser.parse_args()
    chance, cases, tally = random.Random(arguments.seed), list(solved_examples()), Counter()
    while tally.total() < arguments.trials:
        name, balance = cases[tally.total() % len(cases)]
        count = min(chance.randint(1, 5), len(balance.stage.spec.inputs))
        if not (chosen := swap(balance, count, chance)):
            continue
        outcome, why = trial(balance, *chosen)
        tally.update([outcome] if outcome else [])
        if arguments.list and outcome not in (KNOWN, None):
            print(f"{name}: {chosen[1]} for {chosen[0]}: {outcome}. {why[:200]}", flush=True)
    for outcome in (KNOWN, NAMED, REMARKED, PHYSICAL, NONE):
        print(f"{tally[outcome] / tally.total():7.1%}  {tally[outcome]:5}  {outcome}")


if __name__ == "__main__":
    main()
