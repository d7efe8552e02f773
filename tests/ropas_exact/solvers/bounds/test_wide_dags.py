"""Segments and windows, each alone, against the exact times of their regimens."""

import json
import random
from contextlib import suppress
from fractions import Fraction

import pytest

from ropas_exact import (
    InputError,
    Instance,
    LimitError,
    Limits,
    enclose,
    evaluate,
    example,
    load_regimen,
    save_regimen,
    solve,
)
from ropas_exact.core.recurrence import IDLE
from ropas_exact.model.instance import core_of
from ropas_exact.model.regimen import regimen_of
from ropas_exact.runtime.limits import Clock
from ropas_exact.solvers.bounds import part_bounds, pools, queues, stored, window_search
from ropas_exact.solvers.bounds.levels import levels_of_at_most
from ropas_exact.solvers.bounds.load import Load
from ropas_exact.solvers.bounds.method import UpperBound
from ropas_exact.solvers.bounds.narrowing import Narrowing
from ropas_exact.solvers.bounds.overlap import OverlapRegimen
from ropas_exact.solvers.bounds.overlap_times import OverlapTimes
from ropas_exact.solvers.bounds.part_regimen import SeriesRegimen
from ropas_exact.solvers.bounds.rounded_chances import RoundedChances
from ropas_exact.solvers.bounds.segment_search import SegmentSearch, segment_search
from ropas_exact.solvers.bounds.segments import Segment, SegmentRegimen, one_at_a_time, segment_of
from ropas_exact.solvers.bounds.sliding_window import Window, WindowRegimen
from ropas_exact.solvers.bounds.window_kernel import WindowEvaluator

CHANCES = [0, 0, 1, "1/2", "1/3", "1/10", "9/10", "3/4", "1/50"]
CLOSE = 1 + Fraction(1, 10**8)


def _instance(draw, most_tasks=7, most_workers=12, density=None, chances=CHANCES):
    size, workers = (
        draw.randint(2, most_tasks),
        draw.randint(2, draw.choice([min(3, most_workers), most_workers])),
    )
    density = draw.choice([0.1, 0.3, 0.5]) if density is None else density
    names = draw.sample(range(size), size)
    arcs = [(names[a], names[b]) for b in range(size) for a in range(b) if draw.random() < density]
    able = [p for p in chances if p != 0]
    kind = draw.choice(["same", "each", "unequal"])
    if kind == "same":
        rows = [draw.choice(able)] * workers
    elif kind == "each":
        rows = [draw.choice(able), *draw.choices(chances, k=workers - 1)]
    else:
        rows = [draw.choices(chances, k=size) for _ in range(workers)]
        for task in range(size):
            draw.choice(rows)[task] = draw.choice(able)
    return Instance(range(size), arcs, rows, exclusive=draw.random() < 0.4)


def _time(instance, choose):
    return evaluate(instance, regimen_of(instance, lambda state: tuple(choose(state)), list))


def _assert_nobody_idles(core, state, choice):
    eligible = core.order.eligible(state)
    busy = [task for task in choice if task != IDLE]
    assert set(busy) <= set(eligible)
    assert not core.exclusive or len(set(busy)) == len(busy)
    for row, task in zip(core.probabilities, choice, strict=True):
        assert task != IDLE or not any(row[free] > 0 for free in set(eligible) - set(busy))


def _assert_keeps_its_bound(instance, bound):
    """It does so with and without the spare workers."""
    core, regimen = core_of(instance), bound.regimen
    assert _time(instance, regimen.choice) <= bound.rounds
    assert _time(instance, regimen.planned) <= bound.rounds
    for state in core.order.states():
        if state != core.order.everything:
            _assert_nobody_idles(core, state, regimen.choice(state))


def _any_window(draw, order):
    tasks, state = [], 0
    while state != order.everything:
        tasks.append(draw.choice(order.eligible(state)))
        state |= 1 << tasks[-1]
    return Window(tasks, [draw.randrange(draw.choice([9, 400])) for _ in tasks], draw.randint(1, 8))


def _window_bound(core, window):
    return WindowEvaluator(RoundedChances(core), Limits(), Clock(Limits())).time(window).rounds


@pytest.mark.parametrize("seed", range(3))
def test_segments_keep_their_bound(seed):
    """A probability below 2⁻⁵³ counts as 0, or leaves only the bound of Lemma 2.1."""
    draw = random.Random(seed)
    for _ in range(25):
        instance = _instance(draw, 6, chances=[*CHANCES, "1e-20"] if seed == 0 else CHANCES)
        core = core_of(instance)
        search = segment_search(core)
        part = part_bounds.PartBounds(Load(core), Limits(), 1, Clock(Limits()))
        part.use_segments()
        first = UpperBound(part.upper, part.regimen)
        _assert_keeps_its_bound(instance, first)
        assert first.rounds <= Load(core).serial_time
        assert _time(instance, one_at_a_time(core).choice) <= Load(core).serial_time
        if search is not None:
            levels = levels_of_at_most(core.order, draw.randint(1, 4))
            _assert_keeps_its_bound(instance, search.bound(levels))


@pytest.mark.parametrize("count_bits", [1, 6])
@pytest.mark.parametrize("exclusive", [False, True])
def test_the_bound_of_a_pool_is_its_time(monkeypatch, count_bits, exclusive):
    """With one bit, the tasks attempted are a power of two, as if they were very many."""
    monkeypatch.setattr(pools, "_COUNT_BITS", count_bits)
    instance = Instance(range(6), [], ["1/2", "1/4", "1/3", 0, "1/2", "1/5"], exclusive=exclusive)
    bound = SegmentSearch(RoundedChances(core_of(instance))).first_bound()
    time = _time(instance, bound.regimen.planned)
    assert time <= bound.rounds <= time * CLOSE


@pytest.mark.parametrize("updates", [0, 20, 100, 10**6])
def test_queues_keep_their_bound_however_long_they_are_followed(monkeypatch, updates):
    """If they are followed to the end, the bound is nearly their time."""
    monkeypatch.setattr(queues, "_MOST_UPDATES", updates)
    draw = random.Random(updates)
    for _ in range(25):
        instance = _instance(draw, 6, density=0)
        core = core_of(instance)
        chances = RoundedChances(core)
        shared_out = queues.share_out(range(core.order.size), chances)
        bound = chances.proven(queues.time_of_queues(shared_out, chances))
        time = _time(instance, SegmentRegimen(core, [segment_of(shared_out)]).planned)
        assert time <= bound
        assert updates < 10**6 or bound <= time * Fraction(1001, 1000)


def _any_overlap(draw, core):
    levels = levels_of_at_most(core.order, draw.randint(2, 5))
    return OverlapRegimen(core, [Segment(level) for level in levels], draw.choice([1, 2, 5]))


@pytest.mark.parametrize("seed", range(2))
def test_overlapping_pools_keep_their_bound(seed):
    """They are often better than the same pools one after another."""
    draw, better = random.Random(seed), 0
    for _ in range(50):
        instance = _instance(draw, 7, 6)
        core = core_of(instance)
        chances, regimen = RoundedChances(core), _any_overlap(draw, core)
        if regimen.plan.workers:
            rounds = chances.proven(OverlapTimes(regimen.plan).time(regimen))
            _assert_keeps_its_bound(instance, UpperBound(rounds, regimen))
            better += rounds * CLOSE < SegmentSearch(chances).bound(regimen.pools[:-1]).rounds
    assert better >= 5


def test_lines_keep_their_bound():
    """Without arcs, the bound is mostly the very time of the plan."""
    draw, tight = random.Random(0), 0
    for density in [0, 0.3] * 40:
        instance = _instance(draw, 6, 2, density)
        core = core_of(instance)
        levels = levels_of_at_most(core.order, 6)
        bound = SegmentSearch(RoundedChances(core)).bound_with_lines(levels)
        _assert_keeps_its_bound(instance, bound)
        tight += density == 0 and bound.rounds <= _time(instance, bound.regimen.planned) * CLOSE
    assert tight >= 30


@pytest.mark.parametrize("seed", range(3))
def test_any_window_keeps_its_bound(seed):
    """The compiled rule is the interpreted one, so the bound is mostly its very time."""
    draw, tight = random.Random(seed), 0
    for _ in range(40):
        instance = _instance(draw)
        core = core_of(instance)
        regimen = WindowRegimen(core, _any_window(draw, core.order))
        rounds = _window_bound(core, regimen.window)
        planned = _time(instance, regimen.planned)
        assert max(planned, _time(instance, regimen.choice)) <= rounds
        tight += rounds <= planned * CLOSE
        for state in set(core.order.states()) - {core.order.everything}:
            _assert_nobody_idles(core, state, regimen.choice(state))
    assert tight >= 30


def test_a_window_covers_a_later_state_from_which_its_plan_is_slower():
    """Spare workers can lead there. After a alone, c goes first and b holds up the window."""
    instance = Instance(list("abcd"), [], [[1, 0, 0, 1], [0, 1, 1, 0]])
    regimen = WindowRegimen(core_of(instance), Window(range(4), [0, 0, 9, 0], 2))
    plan = regimen_of(instance, lambda state: tuple(regimen.planned(state)), list)
    assert (evaluate(instance, plan), evaluate(instance, plan, ["a"])) == (2, 3)
    assert 3 <= _window_bound(core_of(instance), regimen.window) <= 3 * CLOSE


def _crowd(workers, exclusive, kind="same", size=60):
    draw = random.Random(1)
    arcs = [(draw.randrange(task), task) for task in range(20, size) for _ in range(2)]
    rows = ["1/2"] * workers
    if kind == "unequal":
        rows = [[f"{draw.randrange(10) * 11}%" for _ in range(size)] for _ in range(workers)]
    return Instance(range(size), arcs, rows, exclusive=exclusive)


def _assert_nobody_idles_along_a_run(instance, choose):
    core, state, draw = core_of(instance), 0, random.Random(0)
    while state != core.order.everything:
        _assert_nobody_idles(core, state, choose(state))
        state |= 1 << draw.choice(core.order.eligible(state))


@pytest.mark.parametrize("kind", ["same", "unequal"])
@pytest.mark.parametrize("exclusive", [False, True])
@pytest.mark.parametrize("workers", [12, 64])
def test_a_crowd_is_kept_at_work_before_and_after_narrowing(workers, exclusive, kind):
    """The first bound visits no state, and is under half the 60 rounds of Lemma 2.1."""
    instance = _crowd(workers, exclusive, kind)
    narrowing = Narrowing(core_of(instance), 0, Fraction(1, 1000), Limits(work=5_000_000))
    assert narrowing.history[0].states == 0 and narrowing.upper < 30
    assert len(set(narrowing.regimen().choice(0))) >= 4
    _assert_nobody_idles_along_a_run(instance, narrowing.regimen().choice)
    with suppress(LimitError):
        narrowing.run()
    _assert_nobody_idles_along_a_run(instance, narrowing.regimen().choice)


def test_narrowing_stops_early_and_says_so(monkeypatch):
    """There is no time limit, and the patterns of 40 workers are never listed."""
    monkeypatch.setattr(window_search, "_MOST_WORK", 10**7)
    with pytest.raises(LimitError, match="stopped early") as stop:
        enclose(_crowd(40, False, size=120), "1e-6")
    assert stop.value.upper < 2 * stop.value.lower


def test_steps_that_gain_too_little_end_even_without_limits(monkeypatch):
    """Few workers get two such steps in a row."""
    monkeypatch.setattr(part_bounds, "FIRST_WORK", 1000)
    monkeypatch.setattr(part_bounds, "_TELLING_WORK", 0)
    monkeypatch.setattr(part_bounds, "_MOST_WORK", 10**6)
    with pytest.raises(LimitError, match="stopped early"):
        enclose(_crowd(4, False, size=120), "1e-9", limits=Limits(work=float("inf")))


def test_no_enclosing_regimen_leaves_anybody_idle_beside_a_free_task():
    """These parts end up with every kind of end game, and with up to 12 workers."""
    draw = random.Random(0)
    for _ in range(40):
        core = core_of(_instance(draw, 5))
        narrowing = Narrowing(core, 0, Fraction(1, 1000), Limits(work=20_000_000))
        with suppress(LimitError):
            narrowing.run()
        regimen = narrowing.regimen()
        for state in set(core.order.states()) - {core.order.everything}:
            _assert_nobody_idles(core, state, regimen.choice(state))


@pytest.mark.parametrize("seed", range(2))
def test_an_optimal_regimen_leaves_nobody_idle_beside_a_free_task(seed):
    """Under the exclusive rule, chances of 0 and 1 make ties in which idling would be optimal."""
    draw = random.Random(seed)
    for _ in range(40):
        instance = _instance(draw, 6, draw.choice([4, 7])).with_rule(exclusive=True)
        core, regimen = core_of(instance), solve(instance).regimen
        for executed in regimen:
            state = sum(1 << instance.tasks.index(task) for task in executed)
            tasks = [regimen[executed].get(worker) for worker in instance.workers]
            choice = [IDLE if task is None else instance.tasks.index(task) for task in tasks]
            _assert_nobody_idles(core, state, choice)


@pytest.fixture
def saved(monkeypatch, tmp_path):
    """Save one part's regimen as rules. Return the path and the regimen."""
    monkeypatch.setattr(stored, "_LISTED_STATES", 1)

    def save(instance, part):
        whole = SeriesRegimen([(list(range(len(instance.tasks))), part)])
        regimen = stored.regimen_for(instance, whole, 0, Limits())
        save_regimen(regimen, tmp_path / "rules.json")
        return tmp_path / "rules.json", regimen

    return save


def test_segments_and_windows_are_loaded_as_the_same_regimen(saved):
    """That holds in every state, with other probabilities and the workers reversed."""
    draw = random.Random(0)
    for _ in range(15):
        instance = _instance(draw, 6)
        core, workers = core_of(instance), dict.fromkeys(instance.workers[::-1], "1/7")
        other = Instance.from_dag(instance.dag, workers, exclusive=instance.exclusive)
        search = SegmentSearch(RoundedChances(core))
        parts = [search.first_bound().regimen, WindowRegimen(core, _any_window(draw, core.order))]
        parts.append(_any_overlap(draw, core))
        if core.workers == 2:
            parts.append(search.bound_with_lines(levels_of_at_most(core.order, 6)).regimen)
        for part in parts:
            path, regimen = saved(instance, part)
            loaded = load_regimen(path, other)
            assert "stages" in json.loads(path.read_text())
            assert all(loaded[state] == regimen[state] for state in instance.dag.states()[:-1])


def _queue(workers, tasks):
    return {"workers": workers, "tasks": tasks}


def _window(length=2, tasks=(0, 1, 2), urgencies=(0, 0, 0)):
    return {"window": {"length": length, "list": tasks, "urgencies": urgencies}}


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"segments": [{"pool": [0, 1, 2]}]}, "task 1 does not come after its parents"),
        ({"segments": [{"pool": [0]}, {"pool": [1]}]}, "must be in the segments once"),
        ({"segments": [{"pool": [3]}]}, "segment 1: a task is a number from 0 to 2"),
        ({"segments": [{"pool": []}]}, "is empty"),
        ({"segments": [{}]}, "one of the keys"),
        ({"segments": [{"queues": [_queue([0], [0]), _queue([0], [1])]}]}, "no worker twice"),
        ({"segments": [{"queues": [_queue([0, 1], [0])]}]}, "exclusive rule"),
        ({"segments": [{"queues": [_queue([2], [0])]}]}, "a worker is a number from 0 to 1"),
        ({"segments": [{"pool": [k]} for k in range(3)], "overlap": 0}, "overlap is from 1"),
        ({"segments": [{"line": [k]} for k in range(3)], "overlap": 2}, "every segment is a pool"),
        (_window(length=0), "window: length is at least 1"),
        (_window(tasks=[1, 0, 2]), "does not come after its parents"),
        (_window(urgencies=[0]), "1 urgencies for 3 tasks"),
        (_window() | {"segments": []}, "played in one way"),
    ],
)
def test_bad_rules_are_refused_with_their_place(saved, keys, cause):
    """The dag is a chain of three tasks."""
    instance = Instance.from_dag(example("chain", 3), ["1/2"] * 2, exclusive=True)
    path, _ = saved(instance, one_at_a_time(core_of(instance)))
    document = json.loads(path.read_text())
    document["stages"] = [{"tasks": document["stages"][0]["tasks"]} | keys]
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match=f"stage 1.*{cause}"):
        load_regimen(path, instance)


def test_tasks_are_swapped_to_the_workers_who_are_better_at_them():
    """No single move would do it, since each queue has one task."""
    core = core_of(Instance(range(2), [], [["1/2", "9/10"], ["9/10", "1/2"]]))
    by_worker = [[0], [1]]
    queues._swap_tasks(by_worker, RoundedChances(core))
    assert by_worker == [[1], [0]]
