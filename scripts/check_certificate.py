"""Checks a certificate against a MineLib model, in exact arithmetic and with nothing of the engine.

    python3 scripts/check_certificate.py MODEL CERTIFICATE [--prec FILE]

It needs numpy, scipy and ortools, whose maximum flow does the closures. docs/certificates.md explains the proof.
"""

import argparse
import gzip
import json
import math
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from ortools.graph.python import max_flow
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

Array = Any
# MineLib forbids a destination by a value this low, and a limit this large is none.
FORBIDDEN, UNLIMITED = -(10**19), 10**30
# Exact gains are rounded up to whole multiples of 1 / FINE, and then again to fit a sum of 64 bits.
FINE, FLOW_BITS = 2**200, 60
# A stated bound may lie this share of its terms' sizes below what the duals prove, or this share above.
BELOW, ABOVE = Fraction(1, 10**14), Fraction(1, 10**11)


class Refused(Exception):
    """The certificate does not prove what it says."""


def require(holds: object, fault: str) -> None:
    if not holds:
        raise Refused(fault)


def lines(path: Path) -> Iterator[list[str]]:
    raw = path.read_bytes()
    for line in (gzip.decompress(raw) if raw[:2] == b"\x1f\x8b" else raw).decode("utf-8-sig", "replace").splitlines():
        if words := line.split("%")[0].replace(":", " ").split():
            yield words


def number(word: str) -> Fraction:
    return Fraction(word) if math.isfinite(float(word)) else Fraction(int(math.copysign(UNLIMITED, float(word))))


@dataclass
class Column:
    """Exact numbers, as integers over one denominator."""

    numerators: Array
    denominator: int

    @staticmethod
    def of(shape: tuple[int, ...], entries: dict[tuple[int, ...], Fraction]) -> "Column":
        column = Column(np.zeros(shape, object), math.lcm(*{entry.denominator for entry in entries.values()}))
        for place, entry in entries.items():
            column.numerators[place] = entry.numerator * (column.denominator // entry.denominator)
        return column

    def times(self, factor: Fraction, blocks: Array) -> Array:
        """The numbers of some blocks times `factor`, rounded up to multiples of 1 / FINE."""
        return -(self.numerators[blocks] * (-factor.numerator * FINE) // (factor.denominator * self.denominator))


class Model:
    """Values by block and destination, and each row's amounts, period (None if it spans all), sign and limit."""

    def __init__(self, path: Path, precedences: Path) -> None:
        header: dict[str, str] = {}
        sections: dict[str, list[list[str]]] = {}
        for words in lines(path):
            if words[0][0].isalpha():
                key = re.sub(r"_+[-\d.].*", "", "_".join(words).upper())
                header[key], section = words[-1], sections.setdefault(key, [])
            else:
                section.append(words)
        self.blocks, self.periods = int(header["NBLOCKS"]), int(header.get("NPERIODS", 1))
        shape = (self.blocks, int(header.get("NDESTINATIONS", 1)))
        self.discounts = [(1 + Fraction(header.get("DISCOUNT_RATE", 0))) ** -t for t in range(self.periods)]
        objective = sections["OBJECTIVE_FUNCTION"]
        values = Column.of(shape, {(int(b), d): number(v) for b, *each in objective for d, v in enumerate(each)})
        self.allowed = (values.numerators > FORBIDDEN * values.denominator).astype(bool)
        self.values = Column(np.where(self.allowed, values.numerators, 0), values.denominator)

        amounts: dict[str, dict[tuple[int, ...], Fraction]] = {}
        for block, *destination, resource, amount in sections.get("RESOURCE_CONSTRAINT_COEFFICIENTS", []):
            place = (int(block), int(destination[0]) if destination else 0)
            amounts.setdefault(f"resource {int(resource)}", {})[place] = Fraction(amount)
        for *dated, row, amount in sections.get("GENERAL_CONSTRAINT_COEFFICIENTS", []):
            amounts.setdefault(f"general row {int(row)}", {})[tuple(map(int, dated))] = Fraction(amount)
        self.amounts: dict[str, Column] = {}
        self.rows: dict[str, tuple[str, int | None, int, Fraction]] = {}
        for resource, period, *limit in sections.get("RESOURCE_CONSTRAINT_LIMITS", []):
            self.add_rows(f"resource {int(resource)}", int(period), limit, shape, amounts)
        for row, *limit in sections.get("GENERAL_CONSTRAINT_LIMITS", []):
            self.add_rows(f"general row {int(row)}", None, limit, (*shape, self.periods), amounts)

        arcs = [(int(block), int(other)) for block, _, *others in lines(precedences) for other in others]
        self.tails, self.heads = np.array(arcs, np.int32).reshape(-1, 2).T
        self.up = csr_array((np.ones(len(arcs)), (self.tails, self.heads)), shape=(self.blocks, self.blocks))
        self.down = self.up.T.tocsr()
        best = np.where(self.allowed, self.values.times(Fraction(1), slice(None)), 0).max(axis=1)
        self.pit = np.zeros(self.blocks, bool)
        self.pit[closure(coarsened(best)[0], self.tails, self.heads)[1]] = True

    def add_rows(self, name: str, period: int | None, limit: list[str], shape: tuple[int, ...], amounts: Any) -> None:
        if name not in self.amounts:
            self.amounts[name] = Column.of(shape, amounts.get(name, {}))
        title = name if period is None else f"{name} in period {period}"
        if limit[0].upper() in "LI" and number(limit[-1]) < UNLIMITED:
            self.rows[f"{title}: at most"] = (name, period, 1, number(limit[-1]))
        if limit[0].upper() in "GI" and number(limit[1]) > -UNLIMITED:
            self.rows[f"{title}: at least"] = (name, period, -1, number(limit[1]))


def coarsened(weights: Array) -> tuple[Array, int]:
    """The weights in larger units, rounded up, so that their sizes add up within 64 bits. Also the unit."""
    unit = 2 ** max(0, int(np.abs(weights).sum()).bit_length() - FLOW_BITS)
    return (-(-weights // unit)).astype(np.int64), unit


def closure(weights: Array, tails: Array, heads: Array) -> tuple[int, Array]:
    """The greatest weight of a set that holds each arc's head if it holds its tail, and such a set."""
    source, sink, nodes = len(weights), len(weights) + 1, np.arange(len(weights))
    gains, flow = int(weights[weights > 0].sum()), max_flow.SimpleMaxFlow()
    flow.add_arc_with_capacity(source, sink, 0)
    flow.add_arcs_with_capacity(tails, heads, np.full(len(tails), gains + 1))
    flow.add_arcs_with_capacity(np.where(weights > 0, source, nodes), np.where(weights > 0, nodes, sink), abs(weights))
    require(flow.solve(source, sink) == flow.OPTIMAL, "the maximum flow failed")
    return gains - flow.optimal_flow(), np.setdiff1d(flow.get_source_side_min_cut(), [source])


def cone(arcs: Any, block: int) -> Array:
    return breadth_first_order(arcs, block, return_predecessors=False)


@dataclass(frozen=True)
class Region:
    """The schedules of a node: each block's first and last period, where `periods` is never, and its destinations."""

    first: Array
    last: Array
    allowed: Array

    def after(self, model: Model, block: int, period: int) -> "Region":
        first, below = self.first.copy(), cone(model.down, block)
        first[below] = np.maximum(first[below], period + 1)
        return replace(self, first=first)

    def split(self, model: Model, branch: dict[str, int]) -> tuple["Region", "Region"]:
        """The schedules that say yes, and all the others."""
        block = branch["block"]
        require(0 <= block < model.blocks, f"there is no block {block}")
        if "period" in branch:
            require(0 <= branch["period"] < model.periods, f"there is no period {branch['period']}")
            last, above = self.last.copy(), cone(model.up, block)
            last[above] = np.minimum(last[above], branch["period"])
            return replace(self, last=last), self.after(model, block, branch["period"])
        only, never = self.allowed.copy(), self.allowed.copy()
        is_named = np.arange(self.allowed.shape[1]) == branch["destination"]
        only[block] &= is_named
        never[block] &= ~is_named
        return replace(self, allowed=only), replace(self, allowed=never)

    def fixed(self, model: Model, fixings: list[list[int]]) -> "Region":
        """Derives each fixing: the block's cone, with what must be mined, needs more than the periods so far have."""
        resources = [name for name in model.amounts if fixings and name.startswith("resource")]
        uses = {name: least_use(model.amounts[name].numerators, self.allowed) for name in resources}
        region = self
        for block, period in fixings:
            require(0 <= block < model.blocks and 0 <= period < model.periods, f"{block, period} does not exist")
            mined = self.last <= period
            mined[cone(model.up, block)] = True
            for name, (use, relief) in uses.items():
                rows = [model.rows.get(f"{name} in period {t}: at most") for t in range(period + 1)]
                capacity = sum(row[3] if row else math.inf for row in rows)
                if Fraction(use[mined].sum() - relief, model.amounts[name].denominator) > capacity:
                    break
            else:
                raise Refused(f"nothing keeps block {block} from being mined by period {period}")
            region = region.after(model, block, period)
        return region


def least_use(amounts: Array, allowed: Array) -> tuple[Array, int]:
    """What each block uses at least, and the room that all the blocks with negative amounts can make."""
    least = np.where(allowed, amounts, np.abs(amounts).max()).min(axis=1)
    return np.maximum(least, 0), -np.minimum(least, 0).sum()


def lagrangian(model: Model, region: Region, duals: dict[str, Fraction], has_value: bool) -> tuple[Fraction, Fraction]:
    """The most that the value plus the priced slack can be in `region`, rounded up. Also the size of its terms."""
    priced = [(*model.rows[name], dual) for name, dual in duals.items() if dual != 0]
    require(all(dual > 0 for *_, dual in priced), "a dual is negative")
    constants = [sign * dual * limit for _, _, sign, limit, dual in priced]
    # Where the duals only take value away, nothing outside the ultimate pit can pay, unless a branch forces it.
    charges = {(name, sign) for name, _, sign, _, _ in priced}
    only_charges = all((sign * model.amounts[name].numerators).min() >= 0 for name, sign in charges)
    keeps_to_pit = only_charges and model.pit[region.last < model.periods].all()
    first, last = region.first.copy(), region.last
    for block in np.flatnonzero(~region.allowed.any(axis=1)):
        first[cone(model.down, int(block))] = model.periods
    require((first <= last).all(), "a leaf's branches contradict each other")
    blocks = np.flatnonzero((model.pit | (not keeps_to_pit)) & (first < model.periods))

    gains = np.zeros((len(blocks), model.periods + 1), object)
    for t in range(model.periods):
        worth = model.values.times(model.discounts[t] * has_value, blocks)
        for name, period, sign, _, dual in priced:
            if period is None:
                column = model.amounts[name]
                worth += Column(column.numerators[:, :, t], column.denominator).times(-sign * dual, blocks)
            elif period == t:
                worth += model.amounts[name].times(-sign * dual, blocks)
        gains[:, t] = np.where(region.allowed[blocks], worth, worth.min(initial=0)).max(axis=1)

    # A node says that a block is mined by a period. It requires the next period's, and its predecessors' in this one.
    times = np.arange(model.periods)
    is_open = (first[blocks, None] <= times) & (times < last[blocks, None])
    nodes = np.full((model.blocks, model.periods + 1), -1, np.int32)
    nodes[blocks, :-1] = np.where(is_open, np.cumsum(is_open).reshape(is_open.shape) - 1, -1)
    inside = np.isin(model.tails, blocks)
    tails = np.concatenate([nodes[blocks, :-1].ravel(), nodes[model.tails[inside]].ravel()])
    heads = np.concatenate([nodes[blocks, 1:].ravel(), nodes[model.heads[inside]].ravel()])
    is_arc = (tails >= 0) & (heads >= 0)
    weights, unit = coarsened((gains[:, :-1] - gains[:, 1:])[is_open])
    best = closure(weights, tails[is_arc], heads[is_arc])[0] * unit + gains[np.arange(len(blocks)), last[blocks]].sum()
    size = Fraction(np.abs(gains).sum() + FINE * sum(map(abs, constants)), FINE)
    return Fraction(best, FINE) + sum(constants), size


def check(model: Model, certificate: dict[str, Any]) -> tuple[Fraction | None, int]:
    """The bound that the certificate proves, or None if it proves that there is no schedule. Also its leaves."""
    require(certificate["format"] == 1, "the format is not version 1")
    require((certificate["blocks"], certificate["periods"]) == (model.blocks, model.periods), "it is for another model")
    require(all(row in model.rows for row in certificate["rows"]), "it names a row that the model lacks")
    nodes, stated, proved = certificate["nodes"], [], []
    whole = Region(np.zeros(model.blocks, int), np.full(model.blocks, model.periods), model.allowed)
    # Both answers to every branch are followed to their leaves, so the leaves cover every schedule.
    waiting, seen = [(0, whole)], set()
    while waiting:
        at, region = waiting.pop()
        require(at not in seen and 0 <= at < len(nodes), f"node {at} is missing or used twice")
        seen.add(at)
        node = nodes[at]
        region = region.fixed(model, node["fixings"])
        if "branch" in node:
            waiting += zip((node["yes"], node["no"]), region.split(model, node["branch"]), strict=True)
            continue
        duals = dict.fromkeys(certificate["rows"], Fraction(0))
        for row, dual in zip(certificate["rows"], node["duals"], strict=True):
            duals[row] += Fraction(dual)
        most, size = lagrangian(model, region, duals, has_value=node["bound"] is not None)
        if node["bound"] is None:
            require(most < 0, f"the duals of leaf {at} do not rule out its schedules")
            continue
        excess = most - Fraction(node["bound"])
        is_right = excess <= BELOW * size and (node["inherited"] or -excess <= ABOVE * size)
        require(is_right, f"the duals of leaf {at} give {float(most)}, and not {node['bound']}")
        stated.append(node["bound"])
        proved.append(most)
    require(certificate["bound"] == max(stated, default=None), "the bound is not the highest of the leaves'")
    return max(proved, default=None), sum("branch" not in nodes[at] for at in seen)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model", type=Path)
    parser.add_argument("certificate", type=Path)
    parser.add_argument("--prec", type=Path, help="[default: the .prec beside the model]")
    given = parser.parse_args()
    try:
        model = Model(given.model, given.prec or Path(re.sub(r"\.\w+(\.gz)?$", r".prec\1", str(given.model))))
        bound, leaves = check(model, json.loads(given.certificate.read_text(encoding="utf-8")))
    except Refused as fault:
        sys.exit(f"Refused: {fault}.")
    except (OSError, LookupError, NameError, OverflowError, TypeError, ValueError) as fault:
        sys.exit(f"Refused: the files cannot be read as a model and its certificate ({fault!r}).")
    claim = "there is no schedule" if bound is None else f"no schedule is worth more than {float(bound)}"
    print(f"Accepted: {leaves} leaves prove that {claim}.")


if __name__ == "__main__":
    main()
