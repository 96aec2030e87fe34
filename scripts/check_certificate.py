"""Checks a certificate, in exact arithmetic and with nothing of the engine.

    python3 scripts/check_certificate.py MODEL CERTIFICATE [--prec FILE]    # format 1, for a MineLib model
    python3 scripts/check_certificate.py CERTIFICATE                        # format 2, which states its problem

It prints what it has proved, and exits with 0 only if that is at least as strong as the certificate's bound.
It needs numpy, scipy and ortools, whose maximum flow does the closures. docs/certificates.md explains the proof.
"""

# One file, so that it can be handed over with a certificate. Its parts read a MineLib model, read the certificate, read
# a stated problem, and check the proof. The last sees only what the others have checked for type and range.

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
    penalty: Fraction | None = None
    """The price of a unit beyond the limit, unless that is hard."""


class Priced(NamedTuple):
    """A leaf's priced problem, in which the rows are left out."""

    nodes: Array
    """Those to which some best solution keeps."""
    gains: Array
    """What each earns in each period and then if it is never taken, rounded up to multiples of 1 / FINE."""
    constants: list[Fraction]


class Graph:
    """What both kinds of model have: nodes under precedence, each of which is taken in some period or never."""

    blocks: int
    periods: int
    destinations: int
    allowed: Array
    """By node and destination."""
    switches = range(0)
    """The nodes that are switches."""

    def link(self, nodes: int, arcs: Array) -> None:
        """Takes pairs of a node and one that it requires."""
        self.nodes = nodes
        self.tails, self.heads = arcs.T
        self.up = csr_array((np.ones(len(self.tails)), (self.tails, self.heads)), shape=(nodes, nodes))
        self.down = self.up.T.tocsr()

    def priced(self, region: "Region", leaf: "Leaf") -> Priced:
        """The value is left out for a leaf that claims to have no schedule."""
        raise NotImplementedError

    def is_crowded(self, region: "Region", mined: Array, period: int) -> bool:
        """Whether the nodes of the mask `mined` need more of some capacity than there is by `period`."""
        raise NotImplementedError


class Model(Graph):
    """A MineLib model: values by block and destination, limits by their names in a certificate, and precedences."""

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

        self.link(self.blocks, arcs_of(precedences, self.blocks))
        self.uses: tuple[Array, dict[str, tuple[Array, int]]] = (None, {})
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

    def blocks_that_may_pay(self, region: "Region", leaf: "Leaf") -> Array:
        """A mask of blocks to which some best schedule of the priced problem keeps.

        Where the duals only take value away, that is the ultimate pit, unless a branch forces a block outside it. What
        is mined outside the pit by any period is worth at most 0, or the pit would hold it. As discounts never rise,
        the discounted value outside is a sum of those values with weights from 0 up.
        """
        charges = {(row.amounts, row.sign) for row, _ in leaf.duals}
        only_charges = all((sign * self.amounts[name].numerators).min() >= 0 for name, sign in charges)
        if only_charges and self.pit[region.last < self.periods].all():
            return self.pit
        return np.ones(self.blocks, bool)

    def priced(self, region: "Region", leaf: "Leaf") -> Priced:
        blocks = np.flatnonzero(self.blocks_that_may_pay(region, leaf) & (region.first < self.periods))
        gains = np.zeros((len(blocks), self.periods + 1), object)
        for t in range(self.periods):
            worth = self.values.times(Fraction(0) if leaf.bound is None else self.discounts[t], blocks)
            for (name, period, sign, *_), dual in leaf.duals:
                if period is None:
                    column = self.amounts[name]
                    worth += Column(column.numerators[:, :, t], column.denominator).times(-sign * dual, blocks)
                elif period == t:
                    worth += self.amounts[name].times(-sign * dual, blocks)
            gains[:, t] = np.where(region.allowed[blocks], worth, worth.min(initial=0)).max(axis=1)
        return Priced(blocks, gains, [row.sign * dual * row.limit for row, dual in leaf.duals])

    def is_crowded(self, region: "Region", mined: Array, period: int) -> bool:
        if self.uses[0] is not region.allowed:
            resources = [name for name in self.amounts if name.startswith("resource")]
            uses = {name: least_use(self.amounts[name].numerators, region.allowed) for name in resources}
            self.uses = (region.allowed, uses)
        for name, (use, relief) in self.uses[1].items():
            rows = [self.rows.get(f"{name} in period {t}: at most") for t in range(period + 1)]
            capacity = sum(row.limit if row else math.inf for row in rows)
            if Fraction(use[mined].sum() - relief, self.amounts[name].denominator) > capacity:
                return True
        return False


def least_use(amounts: Array, allowed: Array) -> tuple[Array, int]:
    """What each block uses at least, and the room that all the blocks with negative amounts can make."""
    least = np.where(allowed, amounts, np.abs(amounts).max()).min(axis=1)
    return np.maximum(least, 0), -np.minimum(least, 0).sum()


# The certificate. Types are compared exactly, for Python takes `true` for 1, and numpy takes it for every block.


class Timing(NamedTuple):
    """Is the block mined, or the switch on, by the period?"""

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


def as_timing(model: Graph, block: Any, period: Any, what: str) -> Timing:
    return Timing(
        as_index(block, f"the block of {what}", model.blocks), as_index(period, f"the period of {what}", model.periods)
    )


def as_fixings(model: Graph, field: Any, node: str) -> list[Timing]:
    what = f"a fixing of {node}"
    pairs = [as_list(pair, what, 2) for pair in as_list(field, f"the fixings of {node}")]
    return [as_timing(model, block, period, what) for block, period in pairs]


def as_question(model: Graph, field: Any, what: str) -> Timing | Routing:
    if type(field) is dict and "switch" in field:
        branch = as_object(field, what, "switch", "period")
        switch = model.switches[as_index(branch["switch"], f"the switch of {what}", len(model.switches))]
        return Timing(switch, as_index(branch["period"], f"the period of {what}", model.periods))
    if type(field) is dict and "period" in field:
        branch = as_object(field, what, "block", "period")
        return as_timing(model, branch["block"], branch["period"], what)
    branch = as_object(field, what, "block", "destination")
    block = as_index(branch["block"], f"the block of {what}", model.blocks)
    return Routing(block, as_index(branch["destination"], f"the destination of {what}", model.destinations))


def as_split(model: Graph, field: Any, what: str, nodes: int) -> Split:
    node = as_object(field, what, "fixings", "branch", "yes", "no")
    yes, no = (as_index(node[answer], f"the '{answer}' of {what}", nodes) for answer in ("yes", "no"))
    question = as_question(model, node["branch"], f"the branch of {what}")
    return Split(as_fixings(model, node["fixings"], what), question, yes, no)


def as_leaf(model: Graph, field: Any, what: str, rows: list[Row]) -> Leaf:
    node = as_object(field, what, "fixings", "duals", "bound", "inherited")
    duals = [as_number(dual, f"a dual of {what}") for dual in as_list(node["duals"], f"the duals of {what}", len(rows))]
    require(all(dual >= 0 for dual in duals), f"a dual of {what} is negative")
    require(type(node["inherited"]) is bool, f"the 'inherited' of {what} must be true or false")
    priced = [(row, dual) for row, dual in zip(rows, duals, strict=True) if dual > 0]
    bound = as_bound(node["bound"], f"the bound of {what}")
    # Missing a soft limit is allowed, so such a row proves no more than its penalty, and rules nothing out.
    for row, dual in priced:
        is_paid = row.penalty is None or (bound is not None and dual <= row.penalty)
        require(is_paid, f"{what} puts too high a price on a soft limit")
    return Leaf(as_fixings(model, node["fixings"], what), priced, bound, node["inherited"])


def as_model(model: Model | None, field: Any) -> tuple[Graph, list[Row], dict[str, Any]]:
    """What a whole certificate is of, the rows that its duals price, and its fields."""
    if model is None:
        require(type(field) is not dict or field.get("format") != 1, "one of format 1 is checked against a MODEL")
        top = as_object(field, "the certificate", "format", "blocks", "periods", "bound", "problem", "nodes")
        require(type(top["format"]) is int and top["format"] == 2, "the certificate's 'format' must be 2")
        problem = Problem(top["problem"], top["blocks"], top["periods"])
        return problem, problem.rows, top
    require(type(field) is not dict or "problem" not in field, "this one states its own problem, so give no MODEL")
    top = as_object(field, "the certificate", "format", "blocks", "periods", "bound", "rows", "nodes")
    for key, expected in (("format", 1), ("blocks", model.blocks), ("periods", model.periods)):
        require(type(top[key]) is int and top[key] == expected, f"the certificate's '{key}' must be {expected}")
    names = as_list(top["rows"], "the rows")
    require(all(type(name) is str and name in model.rows for name in names), "it names a row that the model lacks")
    return model, [model.rows[name] for name in names], top


def as_nodes(model: Graph, rows: list[Row], top: dict[str, Any]) -> list[Split | Leaf]:
    """The nodes of a whole certificate, whose bound is the highest of its leaves'."""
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


# The problem that a certificate of format 2 states.

Terms = dict[tuple[int, int], Fraction]
"""A weight on the total of each quantity in each period."""
PROBLEM_KEYS = ("predecessors", "discounts", "destinations", "forbidden", "columns", "quantities", "base", "objective")
PROBLEM_KEYS_OF_CHOICES = ("rows", "capacities", "piles", "stocks", "switches")


def as_text(field: Any, what: str) -> str:
    require(type(field) is str, f"{what} must be text")
    return str(field)


def dot(weights: Terms, flows: Terms) -> Fraction:
    return sum((weights.get(place, 0) * flow for place, flow in flows.items()), Fraction(0))


def scaled_sum(parts: list[tuple[Fraction, Terms]]) -> Terms:
    total: Terms = {}
    for factor, terms in parts:
        for place, weight in terms.items():
            total[place] = total.get(place, 0) + factor * weight
    return total


class Switch(NamedTuple):
    worths: list[Fraction]
    shifts: list[tuple[int, int, Fraction]]
    """A row, the period by which the switch must be on, and what it then adds to the row's limit."""
    requires: int | None


class Capacity(NamedTuple):
    rows: list[int]
    """One for each period from the first."""
    uses: Array
    """What each node uses at least, in units of 1 / FINE."""
    relief: int
    """The room that all nodes with negative amounts can make."""


class Problem(Graph):
    """Blocks, then nodes that yield nothing, then switches."""

    def __init__(self, field: Any, blocks: Any, periods: Any) -> None:
        stated = as_object(field, "the problem", *PROBLEM_KEYS, *PROBLEM_KEYS_OF_CHOICES)
        lists = as_list(stated["predecessors"], "the predecessors")
        self.blocks = as_index(blocks, "the number of blocks", len(lists) + 1)
        self.periods = as_index(periods, "the number of periods", MOST_PERIODS)
        names = [as_text(name, "a destination") for name in as_list(stated["destinations"], "the destinations")]
        self.destinations = len(names)
        require(min(self.blocks, self.periods, self.destinations) > 0, "the problem is empty")
        self.discounts = self.as_numbers(stated["discounts"], "the discounts", self.periods)
        # `priced` needs discounts that never rise.
        is_falling = self.discounts == sorted(self.discounts, reverse=True) and self.discounts[-1] > 0
        require(is_falling, "the discounts must be positive and never rise")

        switches = as_list(stated["switches"], "the switches")
        self.switches = range(len(lists), len(lists) + len(switches))
        require(self.switches.stop * self.periods <= MOST_NODES, "the problem is too large")
        self.allowed = np.ones((self.switches.stop, self.destinations), bool)
        for destination, barred in enumerate(as_list(stated["forbidden"], "the forbidden blocks", self.destinations)):
            for block in as_list(barred, "the blocks that a destination forbids"):
                self.allowed[as_index(block, "a forbidden block", self.blocks), destination] = False
        self.read_amounts(stated["columns"], as_list(stated["quantities"], "the quantities"))
        self.base, self.objective = (self.as_terms(stated[key], f"the {key}") for key in ("base", "objective"))
        self.read_rows(as_list(stated["rows"], "the rows"))
        self.piles = [self.as_pile(pile) for pile in as_list(stated["piles"], "the piles")]
        require(len({place for pile in self.piles for place in pile}) == 3 * len(self.piles), "piles share a place")
        stocks = [as_list(stock, "a stock") for stock in as_list(stated["stocks"], "the stocks")]
        self.stocks = [[self.as_terms(option, "a stock's yield") for option in stock] for stock in stocks]
        self.of_switch = [self.as_switch(switch) for switch in switches]

        arcs = []
        for node, required in enumerate(lists):
            arcs += [(node, as_index(other, "a predecessor", len(lists))) for other in as_list(required, "a node")]
        for node, switch in zip(self.switches, self.of_switch, strict=True):
            arcs += [] if switch.requires is None else [(node, self.switches[switch.requires])]
        self.link(self.switches.stop, np.array(arcs, np.int32).reshape(-1, 2))
        self.capacities = [self.as_capacity(rows) for rows in as_list(stated["capacities"], "the capacities")]

    @staticmethod
    def as_numbers(field: Any, what: str, length: int) -> list[Fraction]:
        return [as_number(number, f"one of {what}") for number in as_list(field, what, length)]

    def read_amounts(self, listed: Any, quantities: list[Any]) -> None:
        """Keeps the amounts by destination and period, which is None for those that hold in all, and by quantity."""
        shape = (self.switches.stop,)
        columns = []
        for column in as_list(listed, "the columns"):
            numbers = self.as_numbers(column, "a column's amounts", self.blocks)
            columns.append(Column.of(shape, {(block,): amount for block, amount in enumerate(numbers)}))
        self.quantities = len(quantities)
        self.amounts: dict[tuple[int, int | None], dict[int, Column]] = {}
        for at, field in enumerate(quantities):
            quantity = as_object(field, "a quantity", "name", "columns", "dated")
            as_text(quantity["name"], "a quantity's name")
            for destination, column in enumerate(as_list(quantity["columns"], "its columns", self.destinations)):
                if column is not None:
                    position = as_index(column, "a quantity's column", len(columns))
                    self.amounts.setdefault((destination, None), {})[at] = columns[position]
            dated: dict[tuple[int, int], Entries] = {}
            for entry in as_list(quantity["dated"], "a quantity's dated amounts"):
                period, destination, block, amount = as_list(entry, "a dated amount", 4)
                block, period = as_timing(self, block, period, "a dated amount")
                entries = dated.setdefault((as_index(destination, "a destination", self.destinations), period), {})
                entries[block,] = entries.get((block,), 0) + as_number(amount, "a dated amount")
            for place, entries in dated.items():
                self.amounts.setdefault(place, {})[at] = Column.of(shape, entries)

    def as_terms(self, field: Any, what: str) -> Terms:
        terms: Terms = {}
        for term in as_list(field, what):
            quantity, period, weight = as_list(term, f"a term of {what}", 3)
            place = as_index(quantity, "a term's quantity", self.quantities), as_index(period, "a period", self.periods)
            terms[place] = terms.get(place, 0) + as_number(weight, f"a weight of {what}")
        return terms

    def read_rows(self, rows: list[Any]) -> None:
        """A row's `amounts` is its position, as text."""
        self.rows: list[Row] = []
        self.terms: list[Terms] = []
        for at, field in enumerate(rows):
            row = as_object(field, f"row {at}", "name", "terms", "sense", "limit", "penalty")
            as_text(row["name"], f"the name of row {at}")
            require(row["sense"] in ("at most", "at least"), f"the sense of row {at} must be 'at most' or 'at least'")
            sign, limit = 1 if row["sense"] == "at most" else -1, as_number(row["limit"], f"the limit of row {at}")
            penalty = as_bound(row["penalty"], f"the penalty of row {at}")
            require(penalty is None or penalty >= 0, f"the penalty of row {at} is negative")
            self.rows.append(Row(str(at), None, sign, limit, penalty))
            self.terms.append(self.as_terms(row["terms"], f"row {at}"))

    def as_pile(self, field: Any) -> tuple[int, int, int]:
        pile = as_object(field, "a pile", "entry", "exit", "rest")
        entry, leaving, rest = (
            as_index(pile[key], f"a pile's {key}", self.destinations) for key in ("entry", "exit", "rest")
        )
        return entry, leaving, rest

    def as_switch(self, field: Any) -> Switch:
        switch = as_object(field, "a switch", "name", "worths", "shifts", "requires")
        as_text(switch["name"], "a switch's name")
        shifts = []
        for shift in as_list(switch["shifts"], "a switch's shifts"):
            row, latest, amount = as_list(shift, "a shift", 3)
            place = as_index(row, "a shift's row", len(self.rows)), as_index(latest, "a shift's period", self.periods)
            shifts.append((*place, as_number(amount, "a shift's amount")))
        other = switch["requires"]
        requires = None if other is None else as_index(other, "what a switch requires", len(self.switches))
        return Switch(self.as_numbers(switch["worths"], "a switch's worths", self.periods + 1), shifts, requires)

    def as_capacity(self, field: Any) -> Capacity | None:
        """None if a pile, a stock or the base could make room in its rows."""
        rows = [as_index(row, "a capacity's row", len(self.rows)) for row in as_list(field, "a capacity")]
        require(0 < len(rows) <= self.periods, "a capacity needs rows, and no more than there are periods")
        for t, row in enumerate(rows):
            is_hard_maximum = self.rows[row].sign == 1 and self.rows[row].penalty is None
            is_in_period = all(period == t for _, period in self.terms[row])
            require(is_hard_maximum and is_in_period, f"row {row} is no hard maximum of period {t} alone")
        # Gains are rounded up, so uses are worked out as the gains of their negatives.
        savings = scaled_sum([(Fraction(-1), self.terms[row]) for row in rows])
        if any(dot(savings, flows) > 0 for stock in [[self.base], *self.stocks] for flows in stock):
            return None
        for entry, leaving, rest in self.piles:
            admitted = np.flatnonzero(self.allowed[:, entry])
            weights = scaled_sum([(Fraction(-1), savings)])
            for t in range(len(rows)):
                rises = self.worth(savings, leaving, t, admitted), self.worth(weights, rest, t, admitted)
                if any((rise > 0).any() for rise in rises):
                    return None
        nodes = np.flatnonzero(self.allowed.any(axis=1))
        least = np.zeros(self.nodes, object)
        least[nodes] = -self.gains(savings, self.allowed, nodes)[:, : len(rows)].max(axis=1)
        return Capacity(rows, np.maximum(least, 0), -np.minimum(least, 0).sum())

    def worth(self, prices: Terms, destination: int, period: int, nodes: Array) -> Array:
        total = np.zeros(len(nodes), object)
        for when in (None, period):
            for quantity, column in self.amounts.get((destination, when), {}).items():
                if price := prices.get((quantity, period)):
                    total += column.times(price, nodes)
        return total

    def gains(self, prices: Terms, allowed: Array, nodes: Array) -> Array:
        """The most that each of `nodes`, which may all go somewhere, earns in each period.

        A block on a pile rests there, or comes back in the best of the later periods.
        """
        gains = np.full((len(nodes), self.periods), -math.inf, object)
        piles = {entry: (leaving, rest) for entry, leaving, rest in self.piles}
        for destination in range(self.destinations):
            among = np.flatnonzero(allowed[nodes, destination])
            best_return = np.full(len(among), -math.inf, object)
            for t in reversed(range(self.periods)):
                worth = self.worth(prices, destination, t, nodes[among])
                if destination in piles:
                    leaving, rest = (self.worth(prices, place, t, nodes[among]) for place in piles[destination])
                    worth += np.maximum(rest, best_return)
                    best_return = np.maximum(best_return, leaving)
                gains[among, t] = np.maximum(gains[among, t], worth)
        return gains

    def priced(self, region: "Region", leaf: Leaf) -> Priced:
        weight = Fraction(0 if leaf.bound is None else 1)
        duals = {int(row.amounts): row.sign * dual for row, dual in leaf.duals}
        prices = scaled_sum([(weight, self.objective), *((-dual, self.terms[row]) for row, dual in duals.items())])
        constants = [dual * self.rows[row].limit for row, dual in duals.items()] + [dot(prices, self.base)]
        constants += [max([Fraction(0), *(dot(prices, option) for option in stock)]) for stock in self.stocks]

        nodes = np.flatnonzero(region.first[: self.switches.start] < self.periods)
        gains = self.gains(prices, region.allowed, nodes)
        kept = self.may_pay(nodes, gains, region.last[nodes] < self.periods)
        rows = [np.concatenate([gains[kept], np.zeros((kept.sum(), 1), object)], axis=1)]
        for switch in self.of_switch:
            own = [weight * worth for worth in switch.worths]
            for row, latest, amount in switch.shifts:
                for t in range(latest + 1) if row in duals else ():
                    own[t] += duals[row] * amount
            rows.append(np.array([[math.ceil(gain * FINE) for gain in own]], object))
        return Priced(np.concatenate([nodes[kept], self.switches]).astype(int), np.concatenate(rows), constants)

    def may_pay(self, nodes: Array, gains: Array, is_forced: Array) -> Array:
        """A mask of `nodes`: the forced ones, and the best closure of the others at their best undiscounted gains.

        What is mined outside it by any period is worth at most 0 at those gains. As discounts never rise, all that is
        mined outside earns at most a sum of such values with weights from 0 up.
        """
        undone = [-(-gains[:, t] * factor.denominator // factor.numerator) for t, factor in enumerate(self.discounts)]
        best = np.where(is_forced, 0, np.max(undone, axis=0))
        position = np.full(self.nodes, -1, np.int32)
        position[nodes[~is_forced]] = np.flatnonzero(~is_forced)
        tails, heads = position[self.tails], position[self.heads]
        is_arc = (tails >= 0) & (heads >= 0)
        kept = is_forced.copy()
        kept[closure(coarsened(best)[0], tails[is_arc], heads[is_arc])[1]] = True
        return kept

    def is_crowded(self, region: "Region", mined: Array, period: int) -> bool:
        limits = [row.limit for row in self.rows]
        for node, switch in zip(self.switches, self.of_switch, strict=True):
            for row, latest, amount in switch.shifts:
                if region.first[node] <= latest:
                    limits[row] += amount if region.last[node] <= latest else max(amount, Fraction(0))
        for rows, uses, relief in filter(None, self.capacities):
            # Blocks that cannot be mined sooner must fit into that period alone.
            for start in {0, period} if period < len(rows) else ():
                used = uses[mined & (region.first >= start)].sum() - relief
                if Fraction(used, FINE) > sum(limits[row] for row in rows[start : period + 1]):
                    return True
        return False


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

    def after(self, model: Graph, block: int, period: int) -> "Region":
        first, below = self.first.copy(), cone(model.down, block)
        first[below] = np.maximum(first[below], period + 1)
        return replace(self, first=first)

    def split(self, model: Graph, question: Timing | Routing) -> tuple["Region", "Region"]:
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

    def fixed(self, model: Graph, fixings: list[Timing]) -> "Region":
        """Derives each fixing: the block's cone, with what must be mined, needs more than the periods so far have."""
        region = self
        for block, period in fixings:
            mined = self.last <= period
            mined[cone(model.up, block)] = True
            is_crowded = model.is_crowded(region, mined, period)
            require(is_crowded, f"nothing keeps block {block} from being mined by period {period}")
            region = region.after(model, block, period)
        return region


def lagrangian(model: Graph, region: Region, leaf: Leaf) -> tuple[Fraction, Fraction]:
    """The most that the value plus the priced slack can be in `region`, rounded up. Also the size of its terms."""
    first, last = region.first.copy(), region.last
    for block in np.flatnonzero(~region.allowed.any(axis=1))[::-1]:
        if first[block] < model.periods:
            first[cone(model.down, int(block))] = model.periods
    require((first <= last).all(), "a leaf's branches contradict each other")
    blocks, gains, constants = model.priced(replace(region, first=first), leaf)

    # A node says that a block is mined by a period. It requires the next period's, and its predecessors' in this one.
    times = np.arange(model.periods)
    is_open = (first[blocks, None] <= times) & (times < last[blocks, None])
    nodes = np.full((model.nodes, model.periods + 1), -1, np.int32)
    nodes[blocks, :-1] = np.where(is_open, np.cumsum(is_open).reshape(is_open.shape) - 1, -1)
    inside = np.isin(model.tails, blocks)
    tails = np.concatenate([nodes[blocks, :-1].ravel(), nodes[model.tails[inside]].ravel()])
    heads = np.concatenate([nodes[blocks, 1:].ravel(), nodes[model.heads[inside]].ravel()])
    is_arc = (tails >= 0) & (heads >= 0)
    tails, heads = tails[is_arc], heads[is_arc]
    weights = (gains[:, :-1] - gains[:, 1:])[is_open]

    base = Fraction(gains[np.arange(len(blocks)), last[blocks]].sum(), FINE) + sum(constants)
    coarse, unit = coarsened(weights)
    best = closure(coarse, tails, heads)[0] * unit
    # The quick closure's own rounding must not refuse a bound that is true.
    if leaf.bound is not None and base + Fraction(best, FINE) > leaf.bound:
        best = fine_closure(weights, tails, heads, enough=(leaf.bound - base) * FINE)
    size = Fraction(np.abs(gains).sum() + FINE * sum(map(abs, constants)), FINE)
    return base + Fraction(best, FINE), size


def leaves_of(model: Graph, nodes: list[Split | Leaf]) -> Iterator[tuple[int, Leaf, Region]]:
    """Follows both answers to every branch, so the leaves cover every schedule that answers them all."""
    whole = Region(np.zeros(model.nodes, int), np.full(model.nodes, model.periods), model.allowed)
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


def check(minelib: Model | None, certificate: object) -> Proof:
    """What a certificate proves, as parsed from its JSON. Raises `Refused` if that is less than it states.

    One of format 1 is of a `minelib` model. One of format 2 is of the problem that it states, and takes none.
    """
    model, rows, top = as_model(minelib, certificate)
    nodes = as_nodes(model, rows, top)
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
    parser.add_argument("model", type=Path, nargs="?")
    parser.add_argument("certificate", type=Path)
    parser.add_argument("--prec", type=Path, help="[default: the .prec beside the model]")
    given = parser.parse_intermixed_args()
    try:
        model = given.model and Model(given.model, given.prec or precedences_beside(given.model))
        proof = check(model, read_json(given.certificate))
    except Refused as fault:
        sys.exit(f"Refused: {fault}.")
    except (OSError, EOFError, zlib.error, ValueError, ArithmeticError, RecursionError, MemoryError) as fault:
        sys.exit(f"Refused: the files cannot be read as a model and its certificate ({fault!r}).")
    print(f"Accepted: {proof}")
    if model is None:
        print("This is of the problem that the certificate states. That it is your scenario's is taken on trust.")


if __name__ == "__main__":
    main()
