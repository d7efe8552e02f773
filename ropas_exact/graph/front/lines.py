"""A state's eligible tasks in *lines*: runs in which each is as good to finish as the next.

The tasks of a line have one column. By dominance, some optimal assignment gives them their
chances of failure in increasing order, so only the multiset of those chances matters.
"""

from ropas_exact.graph.ranking import Ranking

Lines = list[list[int]]


def lines_of(ranking: Ranking, state: int, dominators: list[int] | None = None) -> Lines:
    """Return the eligible tasks of a state, each in the first line whose end it may follow.

    Without the `dominators` of each task, a line has one kind, and any order of its chances is as
    good as another.
    """
    lines: Lines = []
    for task in ranking.eligible(state):
        for line in lines:
            last = line[-1]
            dominated = dominators is not None and dominators[task] >> last & 1
            if dominated or ranking.kind[last] == ranking.kind[task]:
                line.append(task)
                break
        else:
            lines.append([task])
    return lines
