"""Dilworth's theorem, constructively: a largest antichain and a cover by as many chains.

The matching runs on bitsets, because the comparability graph of a long chain has too many
edges to list for a graph library.
"""

from collections.abc import Sequence

from ropas_exact.core.bitsets import members


def dilworth(
    descendants: Sequence[int], children: Sequence[Sequence[int]]
) -> tuple[list[int], list[list[int]]]:
    """Return a largest antichain, and a partition into equally many chains."""
    size = len(descendants)
    following: dict[int, int] = {}
    preceding: dict[int, int] = {}
    for task in range(size):
        child = next((child for child in children[task] if child not in preceding), None)
        if child is not None:
            following[task], preceding[child] = child, task

    # A search that finds no augmenting path leaves a dead end, which no later search enters.
    dead_right = 0
    dead_left: list[int] = []
    for end in range(size):
        if end in following:
            continue
        queue = [end]
        seen = dead_right
        came_from = {}
        free = None
        for left in queue:
            for right in members(descendants[left] & ~seen):
                came_from[right] = left
                if right not in preceding:
                    free = right
                    break
                queue.append(preceding[right])
            if free is not None:
                break
            seen |= descendants[left]
        else:
            dead_right = seen
            dead_left += queue
        while free is not None:
            left = came_from[free]
            preceding[free] = left
            following[left], free = free, following.get(left)

    chains = [[task] for task in range(size) if task not in preceding]
    for chain in chains:
        while chain[-1] in following:
            chain.append(following[chain[-1]])
    # König: the tasks reached on the left and not on the right are pairwise incomparable.
    return sorted(task for task in dead_left if not dead_right >> task & 1), chains
