"""Checks a certificate against a MineLib model, in exact arithmetic and with nothing of the engine.

    python3 scripts/check_certificate.py MODEL CERTIFICATE [--prec FILE]

It prints what it has proved, and exits with 0 only if that is at least as strong as the certificate's bound.
It needs numpy, scipy and ortools, whose maximum flow does the closures. docs/certificates.md explains the proof.
"""

# One file, so that it can be handed over with a certificate. Its parts read the model, read the certificate, and check
# the proof. The last sees only what the first two have checked for type and range.

import argparse
import codecs
import gzip
import json
import math
import re
import sys
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from ortools.graph.python import max_flow
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

Array = Any
# MineLib forbids a destination by a value this low, and a limit this large is none.
FORBIDDEN, UNLIMITED = -(10**19), 10**30
# Gains are rounded up to whole multiples of 1 / FINE, which leaves a model's decimals as they are.
FINE = 10**60
# The maximum flow counts in 64 bits with a sign, so it is given totals of this many.
FLOW_BITS = 60
# A leaf's own bound may lie this share of its terms' sizes above what its duals prove. It may never lie below.
ABOVE = Fraction(1, 10**11)
# Every double lies within these powers of ten. Far beyond them, an exact number would fill the memory.
MOST_EXPONENT = 400
# The engine numbers periods and destinations in 16 bits, and the maximum flow its nodes in 31.
MOST_PERIODS, MOST_DESTINATIONS, MOST_NODES = 2**16, 2**16, 2**31 - 3
# As many digits as tell any two doubles apart.
PRINTED_DIGITS = 17


class Refused(Exception):
    """The certificate does not prove what it says, or the model is not one that the proof holds for."""


def require(holds: object, fault: str) -> None:
    if not holds:
        raise Refused(fault)


def exact(number: Decimal, what: str) -> Fraction:
    require(number.is_finite() and abs(number.adjusted()) <= MOST_EXPONENT, f"{what} is out of range")
    return Fraction(number)


# The model. A line that could be read in two ways is refused, or the proof might be of another mine.

NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
INFINITY = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE)
HEADER = (
    "NAME",
    "TYPE",
    "NBLOCKS",
    "NPERIODS",
    "NDESTINATIONS",
    "NRESOURCE_SIDE_CONSTRAINTS",
    "NGENERAL_SIDE_CONSTRAINTS",
    "DISCOUNT_RATE",
)
SECTIONS = (
    "OBJECTIVE_FUNCTION",
    "RESOURCE_CONSTRAINT_LIMITS",
    "RESOURCE_CONSTRAINT_COEFFICIENTS",
    "GENERAL_CONSTRAINT_LIMITS",
    "GENERAL_CONSTRAINT_COEFFICIENTS",
    "EOF",
)
# What a type of model lacks, and so need not state.
ONE_ROUTE = {"NDESTINATIONS": 1, "NGENERAL_SIDE_CONSTRAINTS": 0}
FIXED_COUNTS = {"PCPSP": {}, "CPIT": ONE_ROUTE, "UPIT": ONE_ROUTE | {"NPERIODS": 1, "NRESOURCE_SIDE_CONSTRAINTS": 0}}

Words = list[str]
Entries = dict[tuple[int, ...], Fraction]


def lines(path: Path) -> Iterator[Words]:
    """The words of each line that has any."""
    raw = path.read_bytes()
    if raw.startswith(b"\x1f\x8b"):
        raw = gzip.decompress(raw)
    is_wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # Not `splitlines`, which would also end a comment at a form feed.
    for line in re.split(r"[\r\n]", raw.decode("utf-16" if is_wide else "utf-8-sig", "replace")):
        if words := line.split("%")[0].replace(":", " ").split():
            yield words


def number(word: str, what: str) -> Fraction:
    require(NUMBER.fullmatch(word), f"{what} in the model is '{word}', which is no number")
    return exact(Decimal(word), f"{what} in the model")


def extended(word: str, what: str) -> Fraction:
    """A number, where infinity counts as UNLIMITED."""
    if INFINITY.fullmatch(word):
        return Fraction(-UNLIMITED if word.startswith("-") else UNLIMITED)
    return number(word, what)


def index(word: str, what: str, count: int) -> int:
    """A whole number from 0 to below `count`."""
    value = int(word) if word.isascii() and word.isdigit() else number(word, what)
    if value.denominator != 1 or not 0 <= value < count:
        raise Refused(f"{what} in the model is {word}, and must be a whole number from 0 to below {count}")
    return int(value)


def keyword_of(words: Words) -> tuple[str, Words]:
    """The keyword that starts a line, in any case and with spaces for underscores, and the words after it."""
    for length in range(1, len(words) + 1):
        keyword = "_".join(words[:length]).upper()
        if keyword in HEADER or keyword in SECTIONS:
            return keyword, words[length:]
    raise Refused(f"the model's line '{' '.join(words)}' starts with no keyword")


def parts_of(path: Path) -> tuple[dict[str, str], dict[str, list[Words]]]:
    """The word that follows each keyword of the header, and the lines of each section."""
    header: dict[str, str] = {}
    sections: dict[str, list[Words]] = {}
    keyword = ""
    for words in lines(path):
        require(keyword != "EOF", "the model goes on after EOF")
        if not words[0][0].isalpha():
            require(keyword in sections, "the model has numbers outside any section")
            sections[keyword].append(words)
            continue
        keyword, rest = keyword_of(words)
        require(keyword not in header and keyword not in sections, f"the model has {keyword} twice")
        if keyword in SECTIONS:
            require(not rest, f"{keyword} must stand alone on its line")
            sections[keyword] = []
        else:
            require(len(rest) == 1 or keyword == "NAME", f"{keyword} must have one value")
            header[keyword] = " ".join(rest)
    return header, sections


def count_of(header: dict[str, str], keyword: str, most: int) -> int:
    fixed = FIXED_COUNTS[header["TYPE"].upper()].get(keyword)
    default = 0 if keyword == "NGENERAL_SIDE_CONSTRAINTS" else fixed
    require(keyword in header or default is not None, f"the model has no {keyword}")
    count = index(header.get(keyword, str(default)), keyword, most + 1)
    require(fixed in (None, count), f"{keyword} is {count}, but this TYPE of model has {fixed}")
    return count


def place_of(words: Words, counts: dict[str, int]) -> tuple[int, ...]:
    """The indices that start a line: one for each of `counts`, which says how many there are of what."""
    require(len(words) > len(counts), f"the model's line '{' '.join(words)}' is too short")
    return tuple(index(word, what, count) for word, (what, count) in zip(words, counts.items(), strict=False))


def by_place(section: list[Words], counts: dict[str, int]) -> dict[tuple[int, ...], Words]:
    """What each line holds after its indices. No two lines may have the same ones."""
    found = {place_of(words, counts): words[len(counts) :] for words in section}
    require(len(found) == len(section), f"the model has two lines for {', '.join(counts)}")
    return found


def amounts_of(section: list[Words], counts: dict[str, int]) -> dict[int, Entries]:
    """The amounts of each resource or general row, which is the last of a line's indices."""
    amounts: dict[int, Entries] = {}
    for place, rest in by_place(section, counts).items():
        require(len(rest) == 1, "a line of coefficients must end in one amount")
        amounts.setdefault(place[-1], {})[place[:-1]] = number(rest[0], "an amount")
    return amounts


def interval(words: Words) -> tuple[Fraction, Fraction]:
    """The minimum and the maximum of `L max`, `G min` or `I min max`."""
    match words[0].upper(), [extended(word, "a limit") for word in words[1:]]:
        case "L", [most]:
            least = Fraction(-UNLIMITED)
        case "G", [least]:
            most = Fraction(UNLIMITED)
        case "I", [least, most]:
            pass
        case _:
            raise Refused(f"the limit '{' '.join(words)}' is not L max, G min or I min max")
    require(least < UNLIMITED and most > -UNLIMITED, f"the limit '{' '.join(words)}' is out of range")
    return least, most


def arcs_of(path: Path, blocks: int) -> Array:
    """Pairs of a block and one that it requires."""
    lists = by_place([words for words in lines(path) if words[0].upper() != "EOF"], {"a block": blocks})
    require(len(lists) == blocks, "the precedences need a line for every block")
    arcs: list[tuple[int, int]] = []
    for (block,), (count, *others) in lists.items():
        require(index(count, "a count", MOST_NODES) == len(others), f"block {block} has not {count} predecessors")
        arcs += [(block, index(other, "a predecessor", blocks)) for other in others]
    return np.array(arcs, np.int32).reshape(-1, 2)


@dataclass
class Column:
    """Exact numbers, as integers over one denominator."""

    numerators: Array
    denominator: int

    @staticmethod
    def of(shape: tuple[int, ...], entries: Entries) -> "Column":
        column = Column(np.zeros(shape, object), math.lcm(*{entry.denominator for entry in entries.values()}))
        for place, entry in entries.items():
            column.numerators[place] = entry.numerator * (column.denominator // entry.denominator)
        return column

    def times(self, factor: Fraction, blocks: Array) -> Array:
        """The numbers of some blocks times `factor`, rounded up to multiples of 1 / FINE."""
        return -(self.numerators[blocks] * (-factor.numerator * FINE) // (factor.denominator * self.denominator))


class Row(NamedTuple):
    """A limit: `sign` times the total of `amounts` is at most `sign` times `limit`."""

    amounts: str
    period: int | None
    """None for a general row, which spans all periods."""
    sign: int
    limit: Fraction


class Model:
    """Values by block and destination, limits by their names in a certificate, and precedences."""

    def __init__(self, path: Path, precedences: Path) -> None:
        header, sections = parts_of(path)
        require(header.get("TYPE", "").upper() in FIXED_COUNTS, "the model's TYPE must be UPIT, CPIT or PCPSP")
        self.kind = header["TYPE"].upper()
        self.blocks = count_of(header, "NBLOCKS", MOST_NODES)
        self.periods = count_of(header, "NPERIODS", MOST_PERIODS)
        self.destinations = count_of(header, "NDESTINATIONS", MOST_DESTINATIONS)
        require(min(self.blocks, self.periods, self.destinations) > 0, "the model is empty")
        require(self.blocks * self.periods <= MOST_NODES, "the model is too large")

        require("DISCOUNT_RATE" in header or self.kind == "UPIT", "the model has no DISCOUNT_RATE")
        rate = number(header.get("DISCOUNT_RATE", "0"), "DISCOUNT_RATE")
        # `blocks_that_may_pay` needs discounts that never rise.
        require(0 <= rate <= 1, f"the model's DISCOUNT_RATE is {header.get('DISCOUNT_RATE')}, and must be from 0 to 1")
        self.discounts = [(1 + rate) ** -t for t in range(self.periods)]

        self.allowed, self.values = self.read_values(sections.get("OBJECTIVE_FUNCTION", []))
        self.amounts: dict[str, Column] = {}
        self.rows: dict[str, Row] = {}
        self.read_resources(count_of(header, "NRESOURCE_SIDE_CONSTRAINTS", MOST_NODES), sections)
        self.read_general_rows(count_of(header, "NGENERAL_SIDE_CONSTRAINTS", MOST_NODES), sections)

        self.tails, self.heads = arcs_of(precedences, self.blocks).T
        self.up = csr_array((np.ones(len(self.tails)), (self.tails, self.heads)), shape=(self.blocks, self.blocks))
        self.down = self.up.T.tocsr()
        best = np.where(self.allowed, self.values.times(Fraction(1), slice(None)), 0).max(axis=1)
        self.pit = np.zeros(self.blocks, bool)
        self.pit[closure(coarsened(best)[0], self.tails, self.heads)[1]] = True

    def read_values(self, section: list[Words]) -> tuple[Array, Column]:
        """Where each block may go, and its value there."""
        require(len(section) == self.blocks, "OBJECTIVE_FUNCTION needs a line for every block")
        entries: Entries = {}
        for (block,), words in by_place(section, {"a block": self.blocks}).items():
            require(len(words) == self.destinations, f"block {block} needs one value for each destination")
            for destination, word in enumerate(words):
                entries[block, destination] = extended(word, "a value")
        require(max(entries.values()) < UNLIMITED, "a value in the model is out of range")
        values = Column.of((self.blocks, self.destinations), entries)
        allowed = (values.numerators > FORBIDDEN * values.denominator).astype(bool)
        return allowed, Column(np.where(allowed, values.numerators, 0), values.denominator)

    def read_resources(self, count: int, sections: dict[str, list[Words]]) -> None:
        limits = sections.get("RESOURCE_CONSTRAINT_LIMITS", [])
        require(len(limits) == count * self.periods, "every resource needs one limit in every period")
        route = {"a destination": self.destinations} if self.kind == "PCPSP" else {}
        counts = {"a block": self.blocks, **route, "a resource": count}
        amounts = amounts_of(sections.get("RESOURCE_CONSTRAINT_COEFFICIENTS", []), counts)
        for resource in range(count):
            # Without a destination, an entry's place is the block's whole row, which has one cell.
            entries = amounts.get(resource, {})
            self.amounts[f"resource {resource}"] = Column.of((self.blocks, self.destinations), entries)
        for (resource, period), words in by_place(limits, {"a resource": count, "a period": self.periods}).items():
            self.add_rows(f"resource {resource}", period, words)

    def read_general_rows(self, count: int, sections: dict[str, list[Words]]) -> None:
        limits = sections.get("GENERAL_CONSTRAINT_LIMITS", [])
        require(len(limits) == count, "every general row needs one limit")
        axes = {"a block": self.blocks, "a destination": self.destinations, "a period": self.periods}
        amounts = amounts_of(sections.get("GENERAL_CONSTRAINT_COEFFICIENTS", []), axes | {"a row": count})
        for (row,), words in by_place(limits, {"a row": count}).items():
            self.amounts[f"general row {row}"] = Column.of(tuple(axes.values()), amounts.get(row, {}))
            self.add_rows(f"general row {row}", None, words)

    def add_rows(self, amounts: str, period: int | None, words: Words) -> None:
        least, most = interval(words)
        title = amounts if period is None else f"{amounts} in period {period}"
        if most < UNLIMITED:
            self.rows[f"{title}: at most"] = Row(amounts, period, 1, most)
        if least > -UNLIMITED:
            self.rows[f"{title}: at least"] = Row(amounts, period, -1, least)


# The certificate. Types are compared exactly, for Python takes `true` for 1, and numpy takes it for every block.


class Timing(NamedTuple):
    """Is the block mined by the period?"""

    block: int
    period: int


class Routing(NamedTuple):
    """Does the block go to the destination, if it is mined?"""

    block: int
    destination: int


@dataclass(frozen=True)
class Split:
    fixings: list[Timing]
    question: Timing | Routing
    yes: int
    no: int


@dataclass(frozen=True)
class Leaf:
    fixings: list[Timing]
    duals: list[tuple[Row, Fraction]]
    """Those above 0."""
    bound: Fraction | None
    is_inherited: bool


def read_json(path: Path) -> object:
    """Keeps numbers as they are written, since a bound would otherwise be rounded before it is checked."""

    def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
        require(len(dict(pairs)) == len(pairs), "an object of the certificate has a key twice")
        return dict(pairs)

    return json.loads(path.read_text(encoding="utf-8"), parse_float=Decimal, object_pairs_hook=without_repeats)


def as_object(field: Any, what: str, *keys: str) -> dict[str, Any]:
    require(type(field) is dict and set(field) == set(keys), f"{what} must have just the keys {', '.join(keys)}")
    return dict(field)


def as_list(field: Any, what: str, length: int | None = None) -> list[Any]:
    require(type(field) is list, f"{what} must be a list")
    require(length in (None, len(field)), f"{what} must have {length} entries")
    return list(field)


def as_index(field: Any, what: str, count: int) -> int:
    require(type(field) is int and 0 <= field < count, f"{what} must be a whole number from 0 to below {count}")
    return int(field)


def as_number(field: Any, what: str) -> Fraction:
    require(type(field) in (int, float, Decimal), f"{what} must be a number")
    return exact(Decimal(field), what)


def as_bound(field: Any, what: str) -> Fraction | None:
    return None if field is None else as_number(field, what)


def as_timing(model: Model, block: Any, period: Any, what: str) -> Timing:
    return Timing(
        as_index(block, f"the block of {what}", model.blocks), as_index(period, f"the period of {what}", model.periods)
    )


def as_fixings(model: Model, field: Any, node: str) -> list[Timing]:
    what = f"a fixing of {node}"
    pairs = [as_list(pair, what, 2) for pair in as_list(field, f"the fixings of {node}")]
    return [as_timing(model, block, period, what) for block, period in pairs]


def as_question(model: Model, field: Any, what: str) -> Timing | Routing:
    if type(field) is dict and "period" in field:
        branch = as_object(field, what, "block", "period")
        return as_timing(model, branch["block"], branch["period"], what)
    branch = as_object(field, what, "block", "destination")
    block = as_index(branch["block"], f"the block of {what}", model.blocks)
    return Routing(block, as_index(branch["destination"], f"the destination of {what}", model.destinations))


def as_split(model: Model, field: Any, what: str, nodes: int) -> Split:
    node = as_object(field, what, "fixings", "branch", "yes", "no")
    yes, no = (as_index(node[answer], f"the '{answer}' of {what}", nodes) for answer in ("yes", "no"))
    question = as_question(model, node["branch"], f"the branch of {what}")
    return Split(as_fixings(model, node["fixings"], what), question, yes, no)


def as_leaf(model: Model, field: Any, what: str, rows: list[Row]) -> Leaf:
    node = as_object(field, what, "fixings", "duals", "bound", "inherited")
    duals = [as_number(dual, f"a dual of {what}") for dual in as_list(node["duals"], f"the duals of {what}", len(rows))]
    require(all(dual >= 0 for dual in duals), f"a dual of {what} is negative")
    require(type(node["inherited"]) is bool, f"the 'inherited' of {what} must be true or false")
    priced = [(row, dual) for row, dual in zip(rows, duals, strict=True) if dual > 0]
    bound = as_bound(node["bound"], f"the bound of {what}")
    return Leaf(as_fixings(model, node["fixings"], what), priced, bound, node["inherited"])


def as_nodes(model: Model, field: Any) -> list[Split | Leaf]:
    """The nodes of a whole certificate, whose bound is the highest of its leaves'."""
    top = as_object(field, "the certificate", "format", "blocks", "periods", "bound", "rows", "nodes")
    for key, expected in (("format", 1), ("blocks", model.blocks), ("periods", model.periods)):
        require(type(top[key]) is int and top[key] == expected, f"the certificate's '{key}' must be {expected}")
    names = as_list(top["rows"], "the rows")
    require(all(type(name) is str and name in model.rows for name in names), "it names a row that the model lacks")
    rows = [model.rows[name] for name in names]
    listed = as_list(top["nodes"], "the nodes")
    require(listed, "it has no nodes")
    nodes: list[Split | Leaf] = []
    for at, node in enumerate(listed):
        if type(node) is dict and "branch" in node:
            nodes.append(as_split(model, node, f"node {at}", len(listed)))
        else:
            nodes.append(as_leaf(model, node, f"node {at}", rows))
    bounds = [node.bound for node in nodes if isinstance(node, Leaf) and node.bound is not None]
    stated = as_bound(top["bound"], "the bound")
    require(stated == max(bounds, default=None), "the bound is not the highest of the leaves'")
    return nodes


# The proof.


def coarsened(weights: Array) -> tuple[Array, int]:
    """The weights in larger units, rounded up, so that their sizes add up within 64 bits. Also the unit."""
    unit = 1
    total = int(np.abs(weights).sum())
    # A power of ten, so that short decimals lose nothing.
    while total >= unit * 2**FLOW_BITS:
        unit *= 10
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


def fine_closure(weights: Array, tails: Array, heads: Array, enough: Fraction) -> int:
    """A bound on `closure` for weights of any size, which is lowered until it is exact or at most `enough`.

    The gains less any flow from gains to losses are a bound. Each pass adds a flow within the room that the earlier
    ones left, in a finer unit. Rounding hides under one unit on each arc of a cut, which limits what is left to find.
    """
    source, sink, nodes = len(weights), len(weights) + 1, np.arange(len(weights))
    bound = left = int(weights[weights > 0].sum())
    starts = np.concatenate([tails, np.where(weights > 0, source, nodes)])
    ends = np.concatenate([heads, np.where(weights > 0, nodes, sink)])
    # The second half is the room to send a flow back along each arc.
    room = np.concatenate([np.full(len(tails), bound, object), abs(weights), np.zeros(len(starts), object)])
    while left > 0 and bound > enough:
        unit = 2 ** max(0, left.bit_length() - FLOW_BITS)
        flow = max_flow.SimpleMaxFlow()
        capacities = (np.minimum(room, np.array(left, object)) // unit).astype(np.int64)
        arcs = flow.add_arcs_with_capacity(np.append(starts, ends), np.append(ends, starts), capacities)
        flow.add_arc_with_capacity(source, sink, 0)
        require(flow.solve(source, sink) == flow.OPTIMAL, "the maximum flow failed")
        sent = flow.flows(arcs).astype(object) * unit
        room += np.roll(sent, len(starts)) - sent
        bound -= flow.optimal_flow() * unit
        left = len(room) * (unit - 1)
    return bound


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

    def split(self, model: Model, question: Timing | Routing) -> tuple["Region", "Region"]:
        """The schedules that say yes, and those that say no. One that splits a block gives no answer on its route."""
        if isinstance(question, Timing):
            last, above = self.last.copy(), cone(model.up, question.block)
            last[above] = np.minimum(last[above], question.period)
            return replace(self, last=last), self.after(model, *question)
        only, never = self.allowed.copy(), self.allowed.copy()
        is_named = np.arange(model.destinations) == question.destination
        only[question.block] &= is_named
        never[question.block] &= ~is_named
        return replace(self, allowed=only), replace(self, allowed=never)

    def fixed(self, model: Model, fixings: list[Timing]) -> "Region":
        """Derives each fixing: the block's cone, with what must be mined, needs more than the periods so far have."""
        resources = [name for name in model.amounts if fixings and name.startswith("resource")]
        uses = {name: least_use(model.amounts[name].numerators, self.allowed) for name in resources}
        region = self
        for block, period in fixings:
            mined = self.last <= period
            mined[cone(model.up, block)] = True
            for name, (use, relief) in uses.items():
                rows = [model.rows.get(f"{name} in period {t}: at most") for t in range(period + 1)]
                capacity = sum(row.limit if row else math.inf for row in rows)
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


def blocks_that_may_pay(model: Model, region: Region, leaf: Leaf) -> Array:
    """A mask of blocks to which some best schedule of the priced problem keeps.

    Where the duals only take value away, that is the ultimate pit, unless a branch forces a block outside it. What is
    mined outside the pit by any period is worth at most 0, or the pit would hold it. As discounts never rise, the
    discounted value outside is a sum of those values with weights from 0 up.
    """
    charges = {(row.amounts, row.sign) for row, _ in leaf.duals}
    only_charges = all((sign * model.amounts[name].numerators).min() >= 0 for name, sign in charges)
    if only_charges and model.pit[region.last < model.periods].all():
        return model.pit
    return np.ones(model.blocks, bool)


def lagrangian(model: Model, region: Region, leaf: Leaf) -> tuple[Fraction, Fraction]:
    """The most that the value plus the priced slack can be in `region`, rounded up. Also the size of its terms.

    The value is left out for a leaf that claims to have no schedule.
    """
    first, last = region.first.copy(), region.last
    for block in np.flatnonzero(~region.allowed.any(axis=1)):
        first[cone(model.down, int(block))] = model.periods
    require((first <= last).all(), "a leaf's branches contradict each other")
    blocks = np.flatnonzero(blocks_that_may_pay(model, region, leaf) & (first < model.periods))

    gains = np.zeros((len(blocks), model.periods + 1), object)
    for t in range(model.periods):
        worth = model.values.times(Fraction(0) if leaf.bound is None else model.discounts[t], blocks)
        for (name, period, sign, _), dual in leaf.duals:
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
    tails, heads = tails[is_arc], heads[is_arc]
    weights = (gains[:, :-1] - gains[:, 1:])[is_open]

    constants = [row.sign * dual * row.limit for row, dual in leaf.duals]
    base = Fraction(gains[np.arange(len(blocks)), last[blocks]].sum(), FINE) + sum(constants)
    coarse, unit = coarsened(weights)
    best = closure(coarse, tails, heads)[0] * unit
    # The quick closure's own rounding must not refuse a bound that is true.
    if leaf.bound is not None and base + Fraction(best, FINE) > leaf.bound:
        best = fine_closure(weights, tails, heads, enough=(leaf.bound - base) * FINE)
    size = Fraction(np.abs(gains).sum() + FINE * sum(map(abs, constants)), FINE)
    return base + Fraction(best, FINE), size


def leaves_of(model: Model, nodes: list[Split | Leaf]) -> Iterator[tuple[int, Leaf, Region]]:
    """Follows both answers to every branch, so the leaves cover every schedule that answers them all."""
    whole = Region(np.zeros(model.blocks, int), np.full(model.blocks, model.periods), model.allowed)
    waiting = [(0, whole)]
    seen = set()
    while waiting:
        at, region = waiting.pop()
        require(at not in seen, f"node {at} is used twice")
        seen.add(at)
        node = nodes[at]
        region = region.fixed(model, node.fixings)
        if isinstance(node, Leaf):
            yield at, node, region
        else:
            waiting += zip((node.yes, node.no), region.split(model, node.question), strict=True)
    require(len(seen) == len(nodes), "it has nodes that the root does not lead to")


def rounded_up(value: Fraction) -> Decimal:
    return Context(prec=PRINTED_DIGITS, rounding=ROUND_CEILING).divide(value.numerator, value.denominator)


class Proof(NamedTuple):
    """What a certificate proves of the schedules that mine each block whole and in one period, or not at all."""

    bound: Fraction | None
    """None of them is worth more, or with None there are none. It is never above the certificate's own."""
    leaves: int
    covers_splits: bool
    """Whether those that divide a block among destinations are included."""

    def __str__(self) -> str:
        schedule = "schedule of whole blocks"
        if not self.covers_splits:
            schedule += " that sends each block to one destination"
        claim = "meets the limits" if self.bound is None else f"is worth more than {rounded_up(self.bound)}"
        leaves = "1 leaf proves" if self.leaves == 1 else f"{self.leaves} leaves prove"
        caveat = "" if self.covers_splits else " It says nothing of schedules that split a block among destinations."
        return f"{leaves} that no {schedule} {claim}.{caveat}"


def check(model: Model, certificate: object) -> Proof:
    """What a certificate proves, as parsed from its JSON. Raises `Refused` if that is less than it states."""
    nodes = as_nodes(model, certificate)
    proved = []
    for at, leaf, region in leaves_of(model, nodes):
        most, size = lagrangian(model, region, leaf)
        if leaf.bound is None:
            require(most < 0, f"the duals of node {at} do not rule out its schedules")
            continue
        mismatch = f"the duals of node {at} give {rounded_up(most)}, and not {rounded_up(leaf.bound)}"
        require(most <= leaf.bound, mismatch)
        require(leaf.is_inherited or leaf.bound - most <= ABOVE * size, mismatch)
        proved.append(most)
    asks_routes = any(isinstance(node, Split) and isinstance(node.question, Routing) for node in nodes)
    leaves = sum(isinstance(node, Leaf) for node in nodes)
    return Proof(max(proved, default=None), leaves, covers_splits=not asks_routes)


def precedences_beside(model: Path) -> Path:
    stem = re.sub(r"\.\w+(\.gz)?$", "", str(model))
    candidates = [Path(stem + ending) for ending in (".prec", ".prec.gz", ".PREC")]
    return next((path for path in candidates if path.exists()), candidates[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model", type=Path)
    parser.add_argument("certificate", type=Path)
    parser.add_argument("--prec", type=Path, help="[default: the .prec beside the model]")
    given = parser.parse_args()
    try:
        model = Model(given.model, given.prec or precedences_beside(given.model))
        proof = check(model, read_json(given.certificate))
    except Refused as fault:
        sys.exit(f"Refused: {fault}.")
    except (OSError, EOFError, zlib.error, ValueError, ArithmeticError, RecursionError, MemoryError) as fault:
        sys.exit(f"Refused: the files cannot be read as a model and its certificate ({fault!r}).")
    print(f"Accepted: {proof}")


if __name__ == "__main__":
    main()
