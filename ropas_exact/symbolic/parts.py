"""The state graph of each series part, and the way from a real state to its node and back."""

from collections.abc import Callable, Iterator

from ropas_exact.core.problem import Core
from ropas_exact.core.recurrence import Choice
from ropas_exact.graph.series_parts import SeriesParts
from ropas_exact.graph.state_graph import StateGraph
from ropas_exact.runtime.limits import Limits

# Series parts of up to this many tasks in all share a graph, which costs less than one for each.
SMALL_PART = 12


class Parts:
    """The series parts of what is left after `start`. A graph is made when it is first needed."""

    def __init__(self, core: Core, limits: Limits, start: int = 0) -> None:
        self.core = core
        self.limits = limits
        self.series = SeriesParts(core, start, SMALL_PART)
        self._graphs: dict[int, StateGraph] = {}

    def __len__(self) -> int:
        return len(self.series.parts)

    def graph(self, part: int) -> StateGraph:
        """Return a part's graph."""
        if part not in self._graphs:
            self._graphs[part] = StateGraph(self.series.parts[part], self.limits)
        return self._graphs[part]

    def ahead(self, state: int) -> Iterator[tuple[int, int]]:
        """Yield each part that a state has not finished, the last first, with its state there."""
        if state != self.core.order.everything:
            current, part_state = self.series.locate(state)
            yield from ((part, 0) for part in range(len(self) - 1, current, -1))
            yield current, part_state

    def choice(self, at_node: Callable[[int, int], Choice], state: int) -> Choice:
        """Return an unfinished state's assignment, given that of each node of each part."""
        part, part_state = self.series.locate(state)
        graph = self.graph(part)
        return self.series.whole_choice(
            part, graph.carry(part_state, at_node(part, graph.node(part_state)))
        )

    def representative(self, state: int) -> int:
        """Return the state that stands for a state, and that `choice` plays alike."""
        if state == self.core.order.everything:
            return state
        part, part_state = self.series.locate(state)
        return self.series.whole_state(part, self.graph(part).node(part_state))
