"""Check a certificate of optimality for ROPAS: python checker.py CERTIFICATE

This file stands alone, on the standard library, and computes in integers. A certificate gives a
number V(X) and an assignment for each state X, a set of executed tasks. It is accepted if

1. it lists exactly the states that executing eligible tasks leads to from the empty set,
2. V is 0 once every task is executed, and
3. elsewhere V(X) <= 1 + E[V(next state)] under every assignment, idling included, with equality
   under the assignment given. Under the exclusive rule, no assignment has two workers on a task.

By induction from the full set, the inequalities say that no regimen takes less than V(X) from X,
and the equalities say that the given one takes V(X).
"""

import json
import math
import re
import sys
import unicodedata
from collections import abc
from fractions import Fraction
from functools import lru_cache
from typing import Any

# A task is a power of two, and a set of tasks their sum. A number is (numerator, denominator).
Number = tuple[int, int]
# All that matters of an assignment: each task that may finish, with the chance that it fails.
Effect = frozenset[tuple[int, Number]]
UNIT = 2**80


class InvalidError(Exception):
    """The certificate does not prove its claim."""


def _require(holds: object, cause: str) -> None:
    if not holds:
        raise InvalidError(cause)


def _unique(pairs: list[tuple[Any, Any]]) -> dict[Any, Any]:
    entries = dict(pairs)
    _require(len(entries) == len(pairs), "a key, a task, an arc or a state is repeated")
    return entries


def _typed(value: Any, kind: type, what: str) -> Any:
    if type(value) is not kind:
        name = {"str": "text", "list": "a list", "dict": "an object"}[kind.__name__]
        raise InvalidError(f"it does not have the form of a certificate: {what} is not {name}")
    return value


def _fields(value: Any, keys: Any, what: str) -> list[Any]:
    """Return the entries of an object that has these keys and no others."""
    for key in sorted(_typed(value, dict, what).keys() ^ keys):
        raise InvalidError(
            f"in {what}, the key {key!r} is {'extra' if key in value else 'missing'}"
        )
    return [value[key] for key in keys]


def _name(text: Any) -> str:
    """Refuse a name that another reader could take for a different one."""
    plain = unicodedata.normalize("NFC", _typed(text, str, f"the name {text!r:.40}").strip())
    plain = plain.encode(errors="replace").decode()
    _require(text and text == plain, f"the name {text!r} is empty, padded or not in Unicode NFC")
    return text


def _number(text: Any) -> Number:
    parts = re.fullmatch("(0|[1-9][0-9]*)(?:/(?!1$)([1-9][0-9]*))?", _typed(text, str, "a number"))
    number = (int(parts[1]), int(parts[2] or 1)) if parts else (0, 0)
    _require(math.gcd(*number) == 1, f"{text[:40]!r} is not a fraction in lowest terms")
    return number


@lru_cache(maxsize=2**18)
def _with_worker(effect: Effect, task: int, chance: Number, exclusive: bool) -> Effect:
    """Return the effect of one more worker, who idles if the rule forbids the task."""
    failing = dict(effect)
    if not chance[0] or (exclusive and task in failing):
        return effect
    q = Fraction(*failing.get(task, (1, 1))) * (1 - Fraction(*chance))
    return frozenset((failing | {task: q.as_integer_ratio()}).items())


@lru_cache(maxsize=2**16)
def _outcomes(effect: Effect) -> tuple[int, list[tuple[int, int]]]:
    """Return a denominator, and each set of tasks that may finish with its chance's numerator."""
    whole = 1
    outcomes = [(0, 1)]
    for task, (fails, out_of) in effect:
        ways = (0, fails), (task, out_of - fails)
        outcomes = [(done | bit, weight * n) for done, weight in outcomes for bit, n in ways if n]
        whole *= out_of
    return whole, outcomes


class Certificate:
    """A certificate in its one form. Reading any other text raises InvalidError."""

    def __init__(self, text: str) -> None:
        document = json.loads(text, object_pairs_hook=_unique)
        keys: tuple[str, ...] = "format", "value", "instance", "states"
        version, claim, instance, entries = _fields(document, keys, "the file")
        _require(version in ("ropas/1", "ropas/2"), "the format is not ropas/1 or ropas/2")
        self.exclusive = version == "ropas/2"
        self.claim = _number(claim)
        wanted: tuple[str, ...] = ("tasks", "arcs", "workers")
        if self.exclusive:
            wanted += ("exclusive",)
        tasks, arcs, workers, *rule = _fields(instance, wanted, "'instance'")
        _require(all(each is True for each in rule), "in ropas/2, 'exclusive' must be true")

        self.bit = _unique([(_name(j), 2**k) for k, j in enumerate(_typed(tasks, list, "'tasks'"))])
        self.parents = dict.fromkeys(self.bit.values(), 0)
        for arc in _typed(arcs, list, "'arcs'"):
            _require(self._set(arc, "an arc").bit_count() == 2, f"the arc {arc} is not a pair")
            self.parents[self.bit[arc[1]]] |= self.bit[arc[0]]
        self.arcs = list(_unique([(tuple(arc), None) for arc in arcs]))
        self.chances: dict[str, dict[int, Number]] = {}
        for worker, row in _typed(workers, dict, "'workers'").items():
            numbers = list(map(_number, _fields(row, self.bit, f"the row of {_name(worker)!r}")))
            _require(all(n <= d for n, d in numbers), f"a probability of {worker!r} exceeds 1")
            self.chances[worker] = dict(zip(self.parents, numbers, strict=True))
        _require(workers, "there are no workers")

        keys = "executed", "value", "assignment"
        rows = [_fields(entry, keys, "a state") for entry in _typed(entries, list, "'states'")]
        self.given = _unique([(self._set(row[0], "'executed'"), row[2]) for row in rows])
        self.value = {state: _number(row[1]) for state, row in zip(self.given, rows, strict=True)}
        self.floor = {state: UNIT * n // d for state, (n, d) in self.value.items()}

    def _set(self, names: Any, what: str) -> int:
        try:
            tasks = sum(map(self.bit.__getitem__, _typed(names, list, what)))
        except (KeyError, TypeError):
            raise InvalidError(f"{what} has an unknown task: {names!r:.200}") from None
        _require(tasks.bit_count() == len(names), f"{what} has a repeated task")
        return tasks

    def _names(self, state: int) -> list[str]:
        return [name for name, task in self.bit.items() if task & state]

    def verify(self, most: float, watch: abc.Callable[[], None] | None = None) -> Fraction:
        """Return the optimum, after checking the three conditions."""
        eligible = {
            state: [j for j, needs in self.parents.items() if (needs | j) & state == needs]
            for state in self.value
        }
        reached = {0} | {state | task for state, tasks in eligible.items() for task in tasks}
        for state in sorted(reached ^ self.value.keys()):
            fault = "is missing" if state in reached else "is not a state that play can reach"
            raise InvalidError(f"the set {self._names(state)} {fault}")
        _require(sum(self.parents) in reached, "the arcs form a cycle")
        _require(self.claim == self.value[0], "'value' is not the value of []")
        for state in sorted(eligible, key=int.bit_count, reverse=True):
            if watch is not None:
                watch()
            try:
                given = self._verify_given(state, eligible[state])
                self._verify_others(state, self._effects(eligible[state], most) - {given})
            except (InvalidError, OverflowError) as error:
                raise type(error)(f"in the state {self._names(state)}, {error}") from None
        return Fraction(*self.claim)

    def _excess(self, state: int, effect: Effect) -> int:
        """Return a positive multiple of 1 + E[V(next state)] - V(state)."""
        whole, outcomes = _outcomes(effect)
        terms = [(weight, *self.value[state | done]) for done, weight in outcomes]
        terms += [(whole, 1, 1), (-whole, *self.value[state])]
        common = math.lcm(*{d for _, _, d in terms})
        return sum(weight * (common // d) * n for weight, n, d in terms)

    def _verify_given(self, state: int, tasks: list[int]) -> Effect:
        effect: Effect = frozenset()
        names = _fields(self.given[state], self.chances, "the assignment")
        busy = [name for name in names if name is not None]
        for row, name in zip(self.chances.values(), names, strict=True):
            if name is not None:
                task = self.bit.get(_typed(name, str, "a worker's task"), 0)
                _require(task in tasks, f"{name!r} is not eligible")
                effect = _with_worker(effect, task, row[task], self.exclusive)
        _require(not self.exclusive or len(set(busy)) == len(busy), "two workers share a task")
        if tasks:
            _require(self._excess(state, effect) == 0, "the regimen does not attain the value")
        else:
            _require(self.value[state] == (0, 1), "the value is not 0")
        return effect

    def _effects(self, tasks: list[int], most: float) -> set[Effect]:
        """Return the effects of all assignments: each worker in turn idles or takes a task."""
        every: set[Effect] = {frozenset()}
        for row in self.chances.values():
            every |= {_with_worker(e, j, row[j], self.exclusive) for e in every for j in tasks}
            if len(every) > most:
                raise OverflowError(f"there are more than {most:,} assignments")
        return every

    def _verify_others(self, state: int, effects: set[Effect]) -> None:
        # Since floor <= UNIT * V < floor + 1, short integers prove most of the inequalities.
        floor = self.floor
        enough = self.floor[state] + 1 - UNIT
        for effect in effects:
            whole, outcomes = _outcomes(effect)
            total = 0
            for done, weight in outcomes:
                total += weight * floor[state | done]
            if total < whole * enough:
                _require(self._excess(state, effect) >= 0, "another assignment does better")


def accept(
    text: str, most: float = math.inf, watch: abc.Callable[[], None] | None = None
) -> tuple[Certificate, Fraction]:
    """Return a certificate and the optimum that it proves, or raise InvalidError.

    Raises OverflowError if a state has more than `most` different assignments. `watch` is called
    before each state, and may raise an error to give up.
    """
    digits = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        certificate = Certificate(text)
        return certificate, certificate.verify(most, watch)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InvalidError(f"it is not JSON: {error}") from None
    finally:
        sys.set_int_max_str_digits(digits)
        _with_worker.cache_clear()
        _outcomes.cache_clear()


def _main() -> int:
    if len(sys.argv) != 2:
        print("usage: python checker.py CERTIFICATE", file=sys.stderr)
        return 2
    sys.set_int_max_str_digits(0)
    try:
        with open(sys.argv[1], encoding="utf-8-sig") as file:
            certificate, value = accept(file.read())
    except (OSError, UnicodeError) as error:
        print(f"{sys.argv[1]}: cannot read: {error}", file=sys.stderr)
        return 2
    except InvalidError as error:
        print("invalid:", str(error).encode("ascii", "backslashreplace").decode())
        return 1
    rule = " under the exclusive rule" if certificate.exclusive else ""
    print(f"valid: the least expected time{rule} is {value}")
    return 0


if __name__ == "__main__":
    sys.exit(_main())
