"""HTCondor DAGMan input files, with the files that they splice or include."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path

from ropas_exact.core.names import to_name
from ropas_exact.errors import InputError, located, quoted
from ropas_exact.files.json_text import MAX_NESTING
from ropas_exact.files.readers.dag_builder import DagBuilder
from ropas_exact.files.readers.dagman_text import statements
from ropas_exact.files.request import Request
from ropas_exact.files.source import MAX_BYTES, note, reading, remark
from ropas_exact.model.dag import Dag

MAX_FILES = 50_000

_NODES = ("JOB", "NODE", "DATA", "SUBDAG", "FINAL", "PROVISIONER")
# These change neither the tasks nor their order. DAGMan takes - and _ for the same.
_IGNORED = re.compile(
    "ABORT_DAG_ON|CATEGORY|CONFIG|DOT|ENV|JOBSTATE_LOG|MAXJOBS|NODE_STATUS_FILE|PRE_SKIP|PRIORITY"
    "|RETRY|SAVE_POINT_FILE|SCRIPT|SERVICE|SET_JOB_ATTR|SUBMIT_DESCRIPTION|TOLERANCE|VARS"
)
_REFUSED = {
    "DONE": "remove it, and name the finished nodes with --executed",
    "REJECT": "it marks the file as one that must not run",
}


def read_dagman(request: Request) -> Dag:
    """Return the dag. Keywords may be in any case; node names keep theirs.

    >>> read_dagman(Request("JOB A a.sub\\nJOB B b.sub\\nWEAK PARENT A CHILD B")).arcs
    (('A', 'B'),)
    """
    workflow = _Workflow([request.path.resolve()] if request.path else [])
    # DAGMan goes by the folder that it is started in, which is usually that of the file.
    scope = _Scope(workflow, [request.path.parent, Path()] if request.path else [Path()])
    scope.read(request.text)
    dag = scope.dag()
    if workflow.files:
        remark(f"{workflow.files:,} file(s) are spliced or included")
    if workflow.not_followed:
        note(f"not followed: {', '.join(workflow.not_followed)}", surprising=True)
    return dag


@dataclass
class _Workflow:
    """What all the files of a workflow share."""

    open_files: list[Path]
    files: int = 0
    size: int = 0
    not_followed: dict[str, None] = field(default_factory=dict)  # a set that keeps its order

    @contextmanager
    def file(self, name: str, folders: list[Path]) -> Iterator[str]:
        """Yield the text of another file, from the first of the folders that has it."""
        path = next((each / name for each in folders if os.path.isfile(each / name)), None)
        if path is None:
            raise InputError(f"the file {quoted(name)} is not in {quoted(str(folders[0]), 200)}")
        if path.resolve() in self.open_files:
            raise InputError(f"the file {quoted(name)} splices or includes itself")
        if len(self.open_files) > MAX_NESTING:
            raise InputError(f"files nest deeper than the limit of {MAX_NESTING}")
        self.files += 1
        self.size += path.stat().st_size
        if self.files > MAX_FILES or self.size > MAX_BYTES:
            limits = f"{MAX_FILES:,} files and {MAX_BYTES // 10**6} MB"
            raise InputError(f"the workflow brings in more than the limit of {limits}")
        self.open_files.append(path.resolve())
        if path.stat().st_size:
            with reading(path) as text:
                yield text
        else:
            yield ""
        self.open_files.pop()


@dataclass
class _Splice:
    """The nodes at which a splice meets the dag around it, under their names there."""

    initial: list[str]
    terminal: list[str]
    pins: dict[str, dict[str, list[str]]]


class _Scope:
    """The top dag or one splice, each with names of its own."""

    def __init__(self, workflow: _Workflow, folders: list[Path], spliced: bool = False) -> None:
        self.workflow = workflow
        self.folders = folders
        self.spliced = spliced
        self.builder = DagBuilder()
        self.splices: dict[str, _Splice] = {}
        self.special: dict[str, str] = {}  # the node of FINAL, and that of PROVISIONER
        self.pins: dict[str, dict[str, list[str]]] = {"PIN_IN": {}, "PIN_OUT": {}}
        self.dependencies: list[tuple[list[str], list[str], str]] = []
        self.connections: list[tuple[list[str], str]] = []

    def read(self, text: str, origin: str = "") -> None:
        """Take in the statements of a file. `origin` names it, if it is an included one."""
        for number, words in statements(text):
            place = f"line {number}"
            command = words[0].upper().replace("-", "_")
            if command in _NODES:
                self.add_node(command, words[1:], place)
            elif command in ("PARENT", "WEAK"):
                parents, children = _parents_and_children(words, place)
                self.dependencies.append((parents, children, origin + place))
                if command == "WEAK":
                    self.workflow.not_followed["WEAK (the child waits as for any parent)"] = None
            elif command == "SPLICE":
                self.add_splice(words[1:], place)
            elif command == "INCLUDE":
                (name,) = _arguments(words, "INCLUDE file", place)
                with located(place), self.workflow.file(name, self.folders) as included:
                    self.read(included, f"{name}: ")
            elif command == "CONNECT":
                self.connections.append(
                    (_arguments(words, "CONNECT splice splice", place), origin + place)
                )
            elif command in self.pins:
                node, pin = _arguments(words, f"{command} node number", place)
                self.pins[command].setdefault(pin.lstrip("0"), []).append(node)
            elif _IGNORED.fullmatch(command):
                self.workflow.not_followed[words[0].upper()] = None
            elif command in _REFUSED:
                raise InputError(f"{place}: {command} is not followed: {_REFUSED[command]}")
            else:
                raise InputError(f"{place}: unknown directive {quoted(words[0])}")

    def add_node(self, command: str, words: list[str], place: str) -> None:
        if command == "SUBDAG":
            words = words[1:] if words and words[0].upper() == "EXTERNAL" else []
            self.workflow.not_followed["SUBDAG (the whole inner dag counts as one task)"] = None
        if len(words) < 2:
            raise InputError(f"{place}: {command} needs a node's name and a file")
        name = self.builder.add_task(words[0], place)
        options = _options(words[2:], ("NOOP", "DONE"), place)
        if "DONE" in options:
            raise InputError(f"{place}: DONE is not followed: {_REFUSED['DONE']}")
        if "NOOP" in options:
            self.workflow.not_followed["NOOP (the node counts as a task)"] = None
        special = command in ("FINAL", "PROVISIONER")
        if special and (self.spliced or self.special.setdefault(command, name) != name):
            raise InputError(f"{place}: there can be only one {command} node, and in no splice")

    def add_splice(self, words: list[str], place: str) -> None:
        if len(words) < 2:
            raise InputError(f"{place}: SPLICE needs a name and a file")
        folder = _options(words[2:], (), place).get("DIR", "")
        inner = _Scope(self.workflow, [each / folder for each in self.folders], spliced=True)
        with located(place):
            name = to_name(words[0])
            if name in self.splices:
                raise InputError(f"the splice {quoted(name)} is repeated")
            with self.workflow.file(words[1], inner.folders) as text:
                inner.read(text)
                dag = inner.dag()
        outer = {task: self.builder.add_task(f"{name}+{task}", place) for task in dag.tasks}
        for tail, head in dag.arcs:
            self.builder.add_arcs([outer[tail]], [outer[head]], place)
        tails = {tail for tail, _ in dag.arcs}
        heads = {head for _, head in dag.arcs}
        self.splices[name] = _Splice(
            initial=[outer[task] for task in dag.tasks if task not in heads],
            terminal=[outer[task] for task in dag.tasks if task not in tails],
            pins={
                side: {pin: [f"{name}+{node}" for node in nodes] for pin, nodes in pins.items()}
                for side, pins in inner.pins.items()
            },
        )

    def dag(self) -> Dag:
        """Return the dag, once all its statements are in."""
        for name in self.splices.keys() & self.builder.places.keys():
            raise InputError(f"{self.builder.places[name]}: a splice is named {quoted(name)} too")
        for parents, children, place in self.dependencies:
            tails = self.nodes_of(parents, place, as_parents=True)
            heads = self.nodes_of(children, place, as_parents=False)
            self.builder.add_arcs(tails, heads, place)
        for names, place in self.connections:
            self.connect(names, place)
        for command, name in self.special.items():
            others = [task for task in self.builder.places if task != name]
            if command == "FINAL":
                self.builder.add_arcs(others, [name], command)
            else:
                self.builder.add_arcs([name], others, command)
        return self.builder.dag()

    def nodes_of(self, names: list[str], place: str, *, as_parents: bool) -> list[str]:
        """Return the nodes that names stand for. A splice stands for those on one of its sides."""
        nodes: list[str] = []
        for name in dict.fromkeys(names):
            splice = self.splices.get(name)
            if splice is None:
                nodes.append(name)
            elif not splice.initial:
                raise InputError(f"{place}: the splice {quoted(name)} has no nodes; remove it")
            else:
                nodes += splice.terminal if as_parents else splice.initial
        return nodes

    def connect(self, names: list[str], place: str) -> None:
        if unknown := [name for name in names if name not in self.splices]:
            raise InputError(f"{place}: {quoted(unknown[0])} is not a splice")
        first, second = (self.splices[name] for name in names)
        outputs = first.pins["PIN_OUT"]
        inputs = second.pins["PIN_IN"]
        if not outputs or outputs.keys() != inputs.keys():
            raise InputError(f"{place}: the first splice's PIN_OUTs are not the second's PIN_INs")
        for pin, nodes in outputs.items():
            self.builder.add_arcs(nodes, inputs[pin], place)


def _parents_and_children(words: list[str], place: str) -> tuple[list[str], list[str]]:
    words = words[1:] if words[0].upper() == "WEAK" else words
    upper = [word.upper() for word in words]
    split = upper.index("CHILD") if upper.count("CHILD") == 1 else 0
    if not 1 < split < len(words) - 1 or upper[0] != "PARENT":
        raise InputError(f"{place}: expected PARENT names… CHILD names…")
    return words[1:split], words[split + 1 :]


def _arguments(words: list[str], form: str, place: str) -> list[str]:
    """Return the words after the command, which must be as many as in the form."""
    if len(words) != len(form.split()):
        raise InputError(f"{place}: expected {form}")
    return words[1:]


def _options(words: list[str], switches: tuple[str, ...], place: str) -> dict[str, str]:
    """Return the options that end a statement: DIR with its folder, and the switches."""
    options = {}
    rest = takewhile(lambda word: not word.startswith("#"), words)
    for word in rest:
        if word.upper() not in ("DIR", *switches):
            raise InputError(f"{place}: unexpected word {quoted(word)}")
        options[word.upper()] = next(rest, "") if word.upper() == "DIR" else ""
    return options
