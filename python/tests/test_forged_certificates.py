"""Certificates and models that are written to fool the checker, and what it prints."""

import gzip
import itertools
import json
import random
import sys
from fractions import Fraction

import numpy as np
import pytest
from checking import checker

# The block can only be mined in period 1, where it earns 100.
MODEL = """NAME: one block
TYPE: PCPSP
NBLOCKS: 1
NPERIODS: 2
NDESTINATIONS: 1
NRESOURCE_SIDE_CONSTRAINTS: 1
DISCOUNT_RATE: 0
OBJECTIVE_FUNCTION:
0 100
RESOURCE_CONSTRAINT_LIMITS:
0 0 L 0
0 1 L 1
RESOURCE_CONSTRAINT_COEFFICIENTS:
0 0 0 1
EOF
"""
CLOSED = "resource 0 in period 0: at most"


def edited(*changes):
    text = MODEL
    for old, new in changes:
        assert text.count(old) == 1
        text = text.replace(old, new)
    return text


def leaf(bound, *duals):
    return {"fixings": [], "duals": duals, "bound": bound, "inherited": True}


def split(yes=1, no=2, **branch):
    return {"fixings": [], "branch": branch, "yes": yes, "no": no}


def certificate(bound, *nodes, rows=(), blocks=1):
    return json.dumps({"format": 1, "blocks": blocks, "periods": 2, "bound": bound, "rows": rows, "nodes": nodes})


HONEST = certificate(100, leaf(100))


@pytest.fixture
def verdict(tmp_path, monkeypatch, capsys):
    """What the script says. It must exit with 0 just if it accepts."""

    def run(proof, model=MODEL, precedences="0 0\n"):
        for name, text in {"m.pcpsp": model, "m.prec": precedences, "proof.json": proof}.items():
            (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        monkeypatch.setattr(sys, "argv", ["check", str(tmp_path / "m.pcpsp"), str(tmp_path / "proof.json")])
        try:
            checker.main()
        except SystemExit as stop:
            assert stop.code.startswith("Refused: ") and capsys.readouterr().out == ""
            return stop.code
        said = capsys.readouterr().out.strip()
        assert said.startswith("Accepted: ")
        return said

    return run


def test_it_prints_what_it_has_proved_and_not_what_is_stated(verdict):
    for proof in (HONEST, certificate(500, leaf(500))):
        assert verdict(proof) == "Accepted: 1 leaf proves that no schedule of whole blocks is worth more than 100."


def test_a_printed_bound_is_rounded_up():
    assert str(checker.Proof(Fraction(1, 3), 2, True)).endswith("more than 0.33333333333333334.")
    assert str(checker.Proof(Fraction(-2, 3), 2, True)).endswith("more than -0.66666666666666666.")


def test_a_branch_between_two_periods_is_refused(verdict):
    proof = certificate(0, split(block=0, period=0.9999999999999999), leaf(None, 1), leaf(0, 0), rows=[CLOSED])
    assert "the period of the branch of node 0 must be a whole number" in verdict(proof)


def test_a_branch_on_every_block_at_once_is_refused(verdict):
    sizes = [("NBLOCKS: 1", "NBLOCKS: 2"), ("NDESTINATIONS: 1", "NDESTINATIONS: 2")]
    model = edited(*sizes, ("0 100", "0 100 0\n1 0 100"))
    proof = certificate(100, split(block=True, destination=0), leaf(100), leaf(100), blocks=2)
    assert "the block of the branch of node 0 must be a whole number" in verdict(proof, model, "0 0\n1 0\n")


def test_huge_duals_buy_no_tolerance(verdict):
    rows = ["resource 0 in period 1: at most", "resource 0 in period 1: at least"]
    proof = certificate(1, leaf(1, 1e18, 1e18), rows=rows)
    assert "give 100, and not 1." in verdict(proof, edited(("0 1 L 1", "0 1 I 1 1")))


@pytest.mark.parametrize("bound", ["99.99999999999999", "99.99999999999999999999999"])
def test_a_bound_that_is_low_by_a_hair_is_refused(verdict, bound):
    assert "the duals of node 0 give 100" in verdict(HONEST.replace("100", bound))


def test_a_bound_that_is_exactly_right_is_accepted_however_many_digits_it_has(verdict):
    value = "0.1234567890123456789012345678901234567891"
    model = edited(("0 100", f"0 {value}"))
    assert verdict(HONEST.replace("100", value), model).startswith("Accepted")
    assert verdict(HONEST.replace("100", value[:-1]), model).startswith("Refused")


def test_a_fine_closure_is_that_of_enumeration():
    draw = random.Random(0)
    for _ in range(100):
        # Near ties in every digit, so that each pass has to undo some of the flow before it.
        weights = [sum(draw.randint(-2, 2) * 10**power for power in (0, 18, 35, 60)) for _ in range(7)]
        arcs = draw.sample(list(itertools.combinations(range(7), 2)), 8)
        sets = itertools.product((0, 1), repeat=7)
        closed = [held for held in sets if all(held[tail] <= held[head] for tail, head in arcs)]
        best = max(sum(itertools.compress(weights, held)) for held in closed)
        tails, heads = np.array(arcs).T
        assert checker.fine_closure(np.array(weights, object), tails, heads, Fraction(-1)) == best


def test_bounds_are_not_compared_as_text(verdict):
    assert "must be a number" in verdict(certificate("9", split(block=0, period=0), leaf("100"), leaf("9")))


@pytest.mark.parametrize(
    ("proof", "fault"),
    [
        (HONEST.replace('"bound": 100', '"bound": 1, "bound": 100', 1), "has a key twice"),
        (HONEST.replace('"format": 1', '"format": 1, "proves": 1'), "must have just the keys"),
        (HONEST.replace("100", "NaN"), "out of range"),
        (HONEST.replace("100", "1e999999999"), "out of range"),
        (certificate(100, leaf(100), leaf(1)), "that the root does not lead to"),
        (certificate(None, split(0, 0, block=0, period=0)), "used twice"),
        (certificate(100, split(block=0, period=0, destination=0), leaf(100), leaf(100)), "must have just the keys"),
        (certificate(None), "no nodes"),
        ("[" * 100_000, "cannot be read"),
    ],
    ids=range(9),
)
def test_a_malformed_certificate_is_refused(verdict, proof, fault):
    assert fault in verdict(proof)


def test_a_branch_on_a_destination_says_which_schedules_are_bounded(verdict):
    # Nine tenths of the block fit the mill, which would earn 89.9.
    changes = [("NDESTINATIONS: 1", "NDESTINATIONS: 2"), ("0 100", "0 -1 100"), ("0 0 0 1", "0 1 0 10")]
    model = edited(*changes, ("0 0 L 0", "0 0 L 9"), ("0 1 L 1", "0 1 L 0"))
    unmillable = leaf(0) | {"fixings": [[0, 1]]}
    said = verdict(certificate(0, split(block=0, destination=1), unmillable, leaf(0)), model)
    assert "no schedule of whole blocks that sends each block to one destination is worth more than 0." in said
    assert said.endswith("It says nothing of schedules that split a block among destinations.")


@pytest.mark.parametrize("rate", ["+0.25", ".25", "25e-2", "0.25 % a year"])
def test_a_rate_is_read_however_it_is_written(verdict, rate):
    model = edited(("DISCOUNT_RATE: 0", f"discount rate {rate}"))
    said = verdict(certificate(80.001, leaf(80.001, 100), rows=[CLOSED]), model)
    assert 80 <= Fraction(said.split()[-1].rstrip(".")) < 80 + Fraction(1, 10**12)
    assert verdict(certificate(79.999, leaf(79.999, 100), rows=[CLOSED]), model).startswith("Refused")


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("RATE: 0", "RATE: -0.5", "must be from 0 to 1"),
        ("RATE: 0", "RATE: 10", "must be from 0 to 1"),
        ("RATE: 0", "RATE: 1/4", "no number"),
        ("RATE: 0", "RATE: 0 1", "must have one value"),
        ("DISCOUNT_RATE: 0\n", "", "no DISCOUNT_RATE"),
        ("DISCOUNT_RATE", "DISCOUNT", "no keyword"),
        ("EOF", "DISCOUNT_RATE: 1", "DISCOUNT_RATE twice"),
        ("EOF", "EOF\n0 0 0 1", "after EOF"),
        ("NPERIODS: 2\n", "", "no NPERIODS"),
        ("PCPSP", "UPIT", "this TYPE of model has 1"),
        ("NBLOCKS: 1", "NBLOCKS: 2", "a line for every block"),
        ("0 100", "-1 100", "a block in the model is -1"),
        ("0 100", "0 100 5", "one value for each destination"),
        ("0 100", "0 inf", "out of range"),
        ("0 100", "0 nan", "no number"),
        ("0 100", "0 1_00", "no number"),
        ("0 100", "0 1e999999999", "out of range"),
        ("0 1 L 1", "0 0 L 1", "two lines"),
        ("0 1 L 1", "0 2 L 1", "a period in the model is 2"),
        ("0 1 L 1", "0 1 L 1 0", "is not L max"),
        ("0 1 L 1", "0 1 LI 1", "is not L max"),
        ("0 1 L 1", "0 1 L -inf", "out of range"),
        ("0 0 0 1", "0 0 1", "too short"),
        ("0 0 0 1", "0 -1 0 1", "a destination in the model is -1"),
        ("0 0 0 1", "0 0 0 1\n0 0 0 2", "two lines"),
    ],
)
def test_a_model_that_could_be_misread_is_refused(verdict, old, new, fault):
    assert fault in verdict(HONEST, edited((old, new)))


@pytest.mark.parametrize("precedences", ["", "0 0 0\n", "0 1 -1\n", "0 1 1\n", "0 0\n0 0\n"])
def test_precedences_that_could_be_misread_are_refused(verdict, precedences):
    assert verdict(HONEST, precedences=precedences).startswith("Refused")


@pytest.mark.parametrize(
    "model",
    [
        gzip.compress(MODEL.encode(), mtime=0),
        MODEL.encode("utf-16"),
        MODEL.replace("\n", "\r"),
        edited(("0 100", "% a comment\f0 1\n0.0 100")),
    ],
    ids=["gzip", "utf-16", "cr", "comment"],
)
def test_the_forms_that_the_engine_reads_are_read_alike(verdict, model):
    assert verdict(HONEST, model, "0 0\nEOF\n").endswith("more than 100.")
