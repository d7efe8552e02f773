"""The number of states of a dag, without listing them."""

import math
from collections.abc import Generator, Sequence

from ropas_exact.core.bitsets import members


def count_down_sets(
    above: Sequence[int], below: Sequence[int], effort: int, most: float = math.inf
) -> int | None:
    """Return the number of states, or None if `effort` visits to a task do not settle it.

    `above` and `below` are each task's ancestors and descendants. It is None also as soon as the
    number is seen to pass `most`.

    The problem is #P-complete, but real dags fall apart quickly under two rules. A state either
    lacks a task and its descendants or has it and its ancestors; and unconnected parts multiply.
    """

    def count(tasks: int) -> Generator[int, int, int]:
        """Yield the subsets whose counts are needed, so that no depth overflows the stack."""
        total = 1
        while tasks:
            part = frontier = tasks & -tasks
            pivot, best = 0, -1  # the task that is related to the most others, above and below
            while frontier:
                reached = 0
                for task in members(frontier):
                    up, down = above[task] & tasks, below[task] & tasks
                    reached |= up | down
                    score = (up.bit_count() + 1) * (down.bit_count() + 1)
                    if score > best:
                        pivot, best = task, score
                frontier = reached & ~part
                part |= reached
            tasks &= ~part
            if part not in known:
                rest = part & ~(1 << pivot)
                known[part] = (yield rest & ~below[pivot]) + (yield rest & ~above[pivot])
            total *= known[part]
        return total

    known: dict[int, int] = {}
    cost = 1 + len(above) // 2000  # of one operation on a bitset
    stack = [count((1 << len(above)) - 1)]
    answer = None
    while stack:
        try:
            wanted = next(stack[-1]) if answer is None else stack[-1].send(answer)
        except StopIteration as finished:
            stack.pop()
            answer = finished.value
            if answer > most:
                return None
        else:
            effort -= cost * wanted.bit_count()
            if effort < 0:
                return None
            stack.append(count(wanted))
            answer = None
    return answer
