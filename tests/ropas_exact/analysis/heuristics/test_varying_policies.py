"""A policy that tosses coins, or remembers its calls, gets an estimate and never an exact value."""

import functools
import itertools
import math
import random
import secrets
import tempfile
import uuid
from fractions import Fraction

import numpy as np
import pytest

from ropas_exact import InputError, Instance, Regimen, evaluate, example
from ropas_exact.analysis import assess, distribution, optimum_table, search, simulate, worst_ratio
from ropas_exact.symbolic import regimen_formula

PAIR = Instance(["a", "b"], [], ["1/2", "1/2"])
MESH = Instance.from_dag(example("mesh", 3), ["1/2", "1/2"])
NEVER = 1e-30  # no comparison of answers would find a toss that matters so rarely


def _idling_if(tosses, instance=MESH):
    """Both workers take the first eligible task, but w2 idles when `tosses(state)` says so."""

    def policy(state):
        task = instance.eligible(state)[0]
        return {"w1": task, "w2": None if tosses(state) else task}

    return policy


class _Holder:
    def __init__(self, generator):
        self.parts = {"generator": [generator]}

    def __call__(self, state):
        return self.parts["generator"][0].random() < NEVER


def _counter(period):
    calls = 0

    def tosses(state):
        nonlocal calls
        calls += 1
        return calls % period == 0

    return tosses


def _went_back():
    last = [0]

    def tosses(state):
        before, last[0] = last[0], len(state)
        return len(state) < before

    return tosses


def _cycle():
    turns = itertools.cycle([False] * 99 + [True])
    return lambda state: next(turns)


VARYING = {
    "random": lambda: lambda state: random.random() < NEVER,
    "in one state": lambda: lambda state: len(state) == 8 and random.random() < NEVER,
    "numpy": lambda: lambda state: np.random.random() < NEVER,
    "numpy in one state": lambda: lambda state: len(state) == 6 and np.random.normal() > 50,
    "own Random": lambda: _Holder(random.Random(1)),
    "own Generator": lambda: _Holder(np.random.default_rng(1)),
    "own RandomState": lambda: _Holder(np.random.RandomState(1)),
    "new Random": lambda: lambda state: random.Random().random() < NEVER,
    "new Generator": lambda: lambda state: np.random.default_rng().random() < NEVER,
    "secrets": lambda: lambda state: secrets.randbits(100) == 0,
    "every other call": lambda: _counter(2),
    "every 300th call": lambda: _counter(300),
    "an iterator": _cycle,
    "the last state": _went_back,
}


@pytest.mark.parametrize("kind", VARYING)
def test_it_is_noticed(kind):
    with pytest.raises(InputError, match=r"not a function of the state.*`simulate`"):
        evaluate(MESH, _idling_if(VARYING[kind]()))
    (result,) = assess(MESH, {kind: _idling_if(VARYING[kind]())}, runs=5).results
    assert (result.value, result.ratio, result.estimate.runs) == (None, None, 5)


def _reseeding(state):
    random.seed(len(state))
    np.random.seed(len(state))
    return random.random() + np.random.random() < NEVER


def _logging():
    log = []
    return lambda state: log.append(state)


STEADY = {
    "seeded by the state": lambda: lambda state: random.Random(len(state)).random() < NEVER,
    "the same in NumPy": lambda: lambda state: np.random.default_rng(len(state)).random() < NEVER,
    "reseeding": lambda: _reseeding,
    "drawn once": lambda: functools.cache(lambda state: random.random() < NEVER),
    "with a log": _logging,
}


@pytest.mark.parametrize("kind", STEADY)
def test_a_function_of_the_state_stays_exact(kind):
    assert evaluate(MESH, _idling_if(STEADY[kind]())) == 9 * Fraction(4, 3)


def test_a_regimen_is_asked_once_in_each_state():
    from ropas_exact.model.regimen import regimen_of

    asked, one = [], Instance(["a"], [], ["1/2"])
    regimen = regimen_of(one, lambda state: asked.append(state) or (0,), lambda: [0])
    assert isinstance(regimen, Regimen)
    assert (evaluate(one, regimen), asked) == (2, [0])


def _near(games, value):
    return abs(games.mean - value) < 4 * games.standard_error < 0.3


def test_the_coin_is_tossed_in_every_round():
    """Half of the rounds are idle, so one task at 1/2 takes four. One toss would give 2 or ∞."""
    one = Instance(["a"], [], ["1/2"])

    def lazy(state):
        return {"w1": random.choice(["a", None])}

    before = random.getstate()
    games = simulate(one, lazy, runs=4000)
    assert _near(games, 4)
    assert random.getstate() == before
    random.random()
    assert simulate(one, lazy, runs=4000) == games != simulate(one, lazy, runs=4000, seed=1)


def test_the_seed_fixes_numpys_coins():
    policy = _idling_if(lambda state: np.random.random() < 0.5)
    assert simulate(MESH, policy, runs=50) == simulate(MESH, policy, runs=50)


def test_a_long_wait_is_not_taken_for_being_stuck():
    one = Instance(["a"], [], [1])
    games = simulate(one, lambda state: {"w1": "a"} if random.random() < 1 / 500 else {}, runs=40)
    assert 250 < games.mean < 1000
    assert simulate(one, lambda state: {}, runs=1000).times == {math.inf: 1000}


def _tossing(instance, state):
    return {worker: random.choice(instance.eligible(state)) for worker in instance.workers}


# With both tasks left, half of the rounds double up: (1 + 5/8 · 4/3) / (3/4).
TOSSING_TIME = 22 / 9


def test_the_other_functions():
    (row,) = optimum_table(PAIR, policies={"coin": _tossing}).rows
    assert row.policies["coin"].value is None
    assert _near(row.policies["coin"].estimate, TOSSING_TIME)
    with pytest.raises(InputError, match="`simulate`"):
        distribution(PAIR, functools.partial(_tossing, PAIR))
    with pytest.raises(InputError, match="`simulate`"):
        regimen_formula(Instance(["a", "b"], [], ["p", "p"]), functools.partial(_tossing, PAIR))


@pytest.fixture
def coin(tmp_path):
    (tmp_path / "coin.py").write_text(
        "import random\n"
        "def policy(instance, state):\n"
        "    return {w: random.choice(instance.eligible(state)) for w in instance.workers}\n"
    )
    return "--policy", f"{tmp_path}/coin.py:policy"


TWO = "--example", "independent:2", "--workers", 2


def test_commands_that_estimate(ropas, coin):
    run = ropas("evaluate", *TWO, "-p", "1/2", *coin, "--json")
    assert (run.status, "value" in run.json, run.json["optimum"]) == (0, False, "20/9")
    assert float(run.json["estimate"]["mean"]) == pytest.approx(TOSSING_TIME, abs=0.15)
    assert "draws random numbers" in run.err
    assert ropas("evaluate", *TWO, "-p", "1/2", *coin, "--json").out == run.out
    assert "simulated estimate" in ropas("evaluate", *TWO, "-p", "1/2", *coin).out
    assert "(simulated)" in ropas("table", *TWO, "-p", "1/2", *coin).out

    asked = "distribution", *TWO, "-p", "1/2", *coin, "--within", 1, "--simulate", 2000
    document = ropas(*asked, "--json").json
    assert list(document) == ["simulation"]
    assert float(document["simulation"]["within"]["1"]) == pytest.approx(1 / 8, abs=0.03)
    assert document["simulation"]["quantiles"]["50%"] == 2
    assert all(line.startswith("simulated") for line in ropas(*asked).out.splitlines())


@pytest.mark.parametrize(
    "words",
    [
        ("explain", *TWO, "-p", "1/2"),
        ("evaluate", *TWO, "-p", "p"),
        ("draw", "regimen", *TWO, "-p", "1/2", "--to", "dot"),
        ("export", *TWO, "-p", "1/2", "--to", "csv"),
        ("distribution", *TWO, "-p", "1/2", "--plot", "never.svg"),
        ("search", "worst-ratio", "--tasks", 2, "--jobs", 1),
        ("search", "worst-ratio", "--tasks", 2, "--jobs", 2, "-p", "p"),
        ("search", "worst-ratio", "--tasks", 2, "--jobs", 1, "-p", "p", "-p", "p/2"),
    ],
)
def test_commands_that_refuse(ropas, coin, words):
    run = ropas(*words, *coin)
    assert (run.status, run.out) == (2, "")
    assert "draws random numbers" in run.err and "simulate" in run.err


@pytest.mark.parametrize("later", ["a", "c", ["b"]])
def test_an_answer_is_checked_in_each_state(later):
    chain = Instance(["a", "b", "c"], [("a", "b"), ("b", "c")], [1])
    with pytest.raises(InputError, match=r"in the state \{'a'\}"):
        simulate(chain, lambda state: {"w1": later if state else "a"})


def test_an_answer_that_was_allowed_once_still_needs_its_parents():
    chain = Instance(["a", "b"], [("a", "b")], [1])
    answers = iter("abb")
    with pytest.raises(InputError, match=r"in the state \{\}.*not eligible"):
        simulate(chain, lambda state: {"w1": next(answers)}, runs=2)


def test_labels_that_are_equal_are_not_taken_for_one_another():
    pair = Instance(["1", "1.0"], [], [1])
    assert [pair.eligible(frozenset([label])) for label in (1, 1.0)] == [("1.0",), ("1",)]
    assert evaluate(pair, lambda state: {"w1": 1.0 if state else 1}) == 2


def _in_a_temporary_folder(state):
    with tempfile.TemporaryDirectory():
        return False


@pytest.mark.parametrize("names", [_in_a_temporary_folder, lambda state: uuid.uuid4() is None])
def test_a_random_name_is_no_coin(names):
    assert evaluate(MESH, _idling_if(names)) == 9 * Fraction(4, 3)
    with pytest.raises(InputError, match="draws random numbers"):
        evaluate(MESH, _idling_if(lambda state: names(state) or random.random() < NEVER))


def test_the_repeats_are_for_a_policy_and_not_for_each_dag():
    calls = 0

    def counted(instance, state):
        nonlocal calls
        calls += 1
        return dict.fromkeys(instance.workers, instance.eligible(state)[0])

    search(worst_ratio(counted), 5, ["1/2"] * 2, jobs=1)
    assert 5 * 63 < calls < 6000  # there are 63 dags, and one alone takes over 1,000 calls


def test_a_policy_that_was_noticed_is_noticed_again():
    policy = _idling_if(_counter(300))
    for _ in range(200):
        with pytest.raises(InputError, match="two different assignments"):
            evaluate(MESH, policy)
