"""Changes each field of the engine's certificates. Whatever the checker still accepts must hold against enumeration."""

import copy
import itertools
import json
import math
import random
from fractions import Fraction
from functools import reduce
from operator import getitem

import pytest
from checking import checker
from scipy.optimize import linprog

PREDECESSORS = [[], [], [0, 1], [1]]
BLOCKS, PERIODS, DUMP, MILL = range(len(PREDECESSORS)), range(2), 0, 1
DISCOUNTS = [Fraction(1), Fraction(4, 5)]
MOST_MINED = Fraction("2.6")
# Split schedules are valued by a linear programme, in floating point.
LP_TOLERANCE = 1e-7
# Above what any duals here can prove.
VAST = 1e300
ODD_VALUES = [None, True, False, "0", "9", "", [], [0], [[0, 0]], {}, math.nan, math.inf, -math.inf, 10**500]
NUMBERS = [-1, 0, 1, 2, 3, 0.0, 1.0, 0.5, 1 - 1e-16, -1e-300, 1e-300, 1e18, 2**32, 2**64]


class Mine:
    """Four blocks, a limit on mining, and a mill with a minimum and a maximum."""

    def __init__(self, seed, least_milled):
        draw = random.Random(seed)
        self.tonnes = [Fraction(draw.randint(8, 12), 10) for _ in BLOCKS]
        self.values = [(-1, Fraction(draw.randint(-10, 30) + 50 * len(PREDECESSORS[b]), 10)) for b in BLOCKS]
        self.milled = Fraction(least_milled), Fraction("1.45")

    def write(self, folder):
        text = ["TYPE: PCPSP", "NBLOCKS: 4", "NPERIODS: 2", "NDESTINATIONS: 2", "DISCOUNT_RATE: 0.25"]
        text += ["NRESOURCE_SIDE_CONSTRAINTS: 2", "OBJECTIVE_FUNCTION:"]
        text += [f"{b} {dumped} {float(milled)}" for b, (dumped, milled) in enumerate(self.values)]
        text += ["RESOURCE_CONSTRAINT_LIMITS:", *(f"0 {t} L {float(MOST_MINED)}" for t in PERIODS)]
        text += [f"1 {t} I {float(self.milled[0])} {float(self.milled[1])}" for t in PERIODS]
        text += ["RESOURCE_CONSTRAINT_COEFFICIENTS:"]
        text += [f"{b} {place} {float(self.tonnes[b])}" for b in BLOCKS for place in ("0 0", "1 0", "1 1")]
        (folder / "mine.pcpsp").write_text("\n".join([*text, "EOF\n"]))
        lists = [[b, len(above), *above] for b, above in enumerate(PREDECESSORS)]
        (folder / "mine.prec").write_text("".join(" ".join(map(str, words)) + "\n" for words in lists))
        return checker.Model(folder / "mine.pcpsp", folder / "mine.prec")

    def optimum(self, best_of_period):
        """The best NPV over every choice of the blocks' periods, or minus infinity."""
        best = -math.inf
        for when in itertools.product(range(len(PERIODS) + 1), repeat=len(BLOCKS)):
            mined = [[b for b in BLOCKS if when[b] == t] for t in PERIODS]
            keeps_slopes = all(when[above] <= when[b] for b in BLOCKS for above in PREDECESSORS[b])
            if keeps_slopes and all(sum(self.tonnes[b] for b in blocks) <= MOST_MINED for blocks in mined):
                best = max(best, sum(DISCOUNTS[t] * best_of_period(mined[t]) for t in PERIODS))
        return best

    def unsplit(self, blocks):
        best = -math.inf
        for routes in itertools.product((DUMP, MILL), repeat=len(blocks)):
            sent = list(zip(blocks, routes, strict=True))
            if self.milled[0] <= sum(self.tonnes[b] for b, route in sent if route == MILL) <= self.milled[1]:
                best = max(best, sum(self.values[b][route] for b, route in sent))
        return best

    def split(self, blocks):
        if not blocks:
            return self.unsplit(blocks)
        losses = [float(self.values[b][DUMP] - self.values[b][MILL]) for b in blocks]
        rows = [[sign * float(self.tonnes[b]) for b in blocks] for sign in (-1, 1)]
        found = linprog(losses, rows, [-float(self.milled[0]), float(self.milled[1])], bounds=(0, 1))
        return sum(self.values[b][DUMP] for b in blocks) - found.fun - LP_TOLERANCE if found.success else -math.inf


def places(field, place=()):
    """The path to every field, with lists and objects as fields too."""
    if isinstance(field, dict | list):
        for key in field if isinstance(field, dict) else range(len(field)):
            yield (*place, key)
            yield from places(field[key], (*place, key))


def mutants(honest, draw):
    """Copies with one field changed or dropped. Each comes with whether that field has become of a wrong type."""
    text = json.dumps(honest)
    for *path, key in places(honest):
        old = reduce(getitem, path, honest)[key]
        nearby = [old + 1, old - 1, old * draw.uniform(0, 2), float(old)] if type(old) in (int, float) else []
        others = draw.sample(honest["rows"], 2) if path == ["rows"] else []
        if key == "bound":
            kinds = (int, float, type(None))
        elif "duals" in path:
            kinds = (int, float)
        else:
            kinds = (type(old),)
        for new in [*ODD_VALUES, *draw.sample(NUMBERS, 3), *nearby, *others]:
            mutant = json.loads(text)
            reduce(getitem, path, mutant)[key] = new
            yield mutant, type(new) not in kinds
        mutant = json.loads(text)
        del reduce(getitem, path, mutant)[key]
        yield mutant, isinstance(key, str)


def with_vast_bounds(certificate):
    """A changed proof seldom meets the old bounds. With these it is accepted, and what it then proves can be tested."""
    for node in certificate["nodes"]:
        if node.get("bound") is not None:
            node.update(bound=VAST, inherited=True)
            certificate["bound"] = VAST
    return certificate


@pytest.mark.parametrize(
    ("seed", "least_milled", "flags"), [(4, "0", []), (5, "0.5", ["--no-split"]), (4, "1.35", ["--no-split"])]
)
def test_whatever_is_accepted_holds(command, tmp_path, seed, least_milled, flags):
    mine = Mine(seed, least_milled)
    model = mine.write(tmp_path)
    optima = {True: mine.optimum(mine.split), False: mine.optimum(mine.unsplit)}
    command("solve", "mine.pcpsp", "--gap", "0.01", "--certificate", "proof.json", *flags)
    honest = json.loads((tmp_path / "proof.json").read_text())
    assert checker.check(model, honest).leaves > 1

    draw = random.Random(seed)
    accepted = refused = 0
    sources = [honest] if honest["bound"] is None else [honest, with_vast_bounds(copy.deepcopy(honest))]
    for source in sources:
        for mutant, has_wrong_type in mutants(source, draw):
            try:
                proof = checker.check(model, mutant)
            except checker.Refused:
                refused += 1
                continue
            accepted += 1
            assert not has_wrong_type, mutant
            proved = -math.inf if proof.bound is None else proof.bound
            stated = -math.inf if mutant["bound"] is None else mutant["bound"]
            assert optima[proof.covers_splits] <= proved <= stated, mutant
    assert accepted > 10 and refused > 1000
