"""A checkpoint never gives the answers of code or data that has changed since."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace

import pytest

from ropas_exact import Instance, solve
from ropas_exact.analysis import SearchResult
from ropas_exact.runtime.batch.deep_digest import DeepDigest
from ropas_exact.runtime.batch.released_names import counted_fields

ASK = "def ask(instance): return instance.width > limit()\n"
LIMIT = "def limit(): return WIDTH\n"

# Each asks whether the width passes WIDTH. A second text is the file helper.py, or width.txt.
QUESTIONS = {
    "cache": ["import functools\n@functools.cache\ndef ask(i): return i.width > WIDTH"],
    "object": ["class Ask:\n def __call__(self, i): return i.width > WIDTH\nask = Ask()"],
    "attribute": [
        "class Ask:\n __slots__ = 'n',\n def __call__(self, i): return i.width > self.n\n"
        "ask = Ask()\nask.n = WIDTH"
    ],
    "method": [
        "class Base:\n @property\n def n(self): return WIDTH\n"
        "class Ask(Base):\n def ask(self, i): return i.width > self.n\nask = Ask().ask"
    ],
    "dataclass": [
        "import dataclasses, enum\nclass N(enum.Enum):\n A = WIDTH\n@dataclasses.dataclass\n"
        "class Ask:\n n: N = N.A\n def __call__(self, i): return i.width > self.n.value\n"
        "ask = Ask()"
    ],
    "helper": [LIMIT + ASK],
    "nested": [LIMIT + "def ask(i): return any(w > limit() for w in [i.width])"],
    "global": ["T = {'n': [{WIDTH}], 's': set('abcdef')}\nlimit = lambda: min(T['n'][0])\n" + ASK],
    "array": ["import numpy\nA = numpy.array([WIDTH])\nlimit = lambda: A[0]\n" + ASK],
    "keyword": ["def ask(i, *, n=WIDTH): return i.width > n"],
    "closure": ["def make(f): return lambda i: i.width > f()\n" + LIMIT + "ask = make(limit)"],
    "wraps": [
        "import functools\nfrom ropas_exact.analysis import redundancy\n"
        "@functools.wraps(redundancy)\ndef ask(i): return i.width > WIDTH"
    ],
    "by name": [LIMIT + "def ask(i): return i.width > globals()['limit']()"],
    "imported": ["from helper import limit\n" + ASK, LIMIT],
    "module": ["import helper\nlimit = lambda: helper.limit()\n" + ASK, LIMIT],
    "late import": ["def limit():\n import helper\n return helper.limit()\n" + ASK, LIMIT],
    "file": [
        "import pathlib\nlimit = lambda: int(pathlib.Path('width.txt').read_text())\n" + ASK,
        "WIDTH",
    ],
    "environment": ["import os\nlimit = lambda: int(os.environ['MOST'])\n" + ASK],
}


@pytest.fixture
def run(ropas, tmp_path, monkeypatch):
    """Write the files with a width in them, and search the 16 posets of four tasks."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def run(texts, width, *more):
        mine, other = (text.replace("WIDTH", str(width)) for text in [*texts, ""][:2])
        for name, text in ("mine.py", mine), ("helper.py", other), ("width.txt", other):
            (tmp_path / name).write_text(text)
        monkeypatch.setenv("MOST", str(width))
        sys.modules.pop("helper", None)
        return ropas(*ARGUMENTS, *more)

    yield run
    sys.modules.pop("helper", None)


ARGUMENTS = "search", "mine.py:ask", "--tasks", "4", "--jobs", "1", "--json", "--checkpoint", "q.db"


@pytest.mark.parametrize("name", QUESTIONS)
def test_a_change_is_noticed(run, name):
    """The same files resume, and changed ones are refused: 15 is stale, where 1 is right."""
    assert run(QUESTIONS[name], 1).json["found"] == 15
    assert "16 of 16" in run(QUESTIONS[name], 1).err
    changed = run(QUESTIONS[name], 3)
    assert changed.status == 2 and "--resume-anyway" in changed.err and not changed.out


def test_another_process_resumes(run):
    """Sets of texts come in another order there, and a comment changes no answer."""
    run(QUESTIONS["global"], 1)
    with open("mine.py", "r+") as file:
        text = file.read()
        file.seek(0)
        file.write(f"# my notes\n{text}")
    command = [sys.executable, "-m", "ropas_exact", *ARGUMENTS]
    assert "16 of 16" in subprocess.run(command, capture_output=True, text=True).stderr


def test_a_file_read_in_another_process_counts(run):
    """The worker reports it with its answers."""
    assert run(QUESTIONS["file"], 1, "--jobs", 2).json["found"] == 15
    assert "width.txt, which has changed" in run(QUESTIONS["file"], 3).err


def test_what_cannot_be_followed_resumes_only_on_request(run):
    """A database connection has contents that no digest of the code shows."""
    texts = [
        "import sqlite3\nDB = sqlite3.connect(':memory:')\n"
        "limit = lambda: DB.execute('SELECT 1').fetchone()[0]\n" + ASK
    ]
    assert run(texts, 1).json["found"] == 15
    refused = run(texts, 1)
    assert refused.status == 2 and "sqlite3.Connection, which cannot be checked" in refused.err
    assert "16 of 16" in run(texts, 1, "--resume-anyway").err


def test_another_program_cannot_be_checked(run):
    """What it would print now is unknown."""
    texts = ["import os\nlimit = lambda: os.system('exit 0')\n" + ASK]
    assert run(texts, 1, "--tasks", 1).json["found"] == 1
    assert "may depend on another program" in run(texts, 1, "--tasks", 1).err


def test_answers_taken_on_trust_stay_marked(run):
    """Going back to the first code does not vouch for what the second one stored."""
    run(QUESTIONS["helper"], 1, "--tasks", 3)
    assert run(QUESTIONS["helper"], 3, "--resume-anyway").json["found"] == 1
    assert "taken on trust" in run(QUESTIONS["helper"], 1).err


def test_a_question_may_keep_a_cache_across_sizes(run):
    """What it adds to its own table while it runs is no change of code."""
    texts = ["SEEN = {}\ndef ask(i): return SEEN.setdefault(i.dag, i.width) > WIDTH"]
    assert run(texts, 1, "--up-to").json["found"] == 15


def test_a_changed_family_is_asked_afresh(run):
    """Its answers are stored under the dags that it gave."""
    texts = [
        "from ropas_exact import Dag\nask = lambda i: i.width > 1\n"
        "def dags(tasks): yield Dag(range(tasks), [(j, j + 1) for j in range(WIDTH)])"
    ]
    runs = [run(texts, arcs, "--family", "mine.py:dags") for arcs in (1, 3, 1)]
    assert [(each.json["found"], "1 of 1" in each.err) for each in runs] == [
        (1, False),
        (0, False),
        (1, True),
    ]


def _stored_by_the_first_release(path, description, part, count):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE job (format, description)")
        database.execute("INSERT INTO job VALUES ('ropas/1', ?)", (description,))
        database.execute("CREATE TABLE answers (part, item, answer, PRIMARY KEY (part, item))")
        rows = [(part, item) for item in range(count)]
        database.executemany("INSERT INTO answers VALUES (?, ?, 'true')", rows)


def test_the_first_releases_checkpoints(run, ropas):
    """A user's question resumes on request. Answers for p up to 10 are worked out again."""
    job = '{"search": "ask 0123456789ab", "workers": ["1/2", "1/2"]}'
    _stored_by_the_first_release("q.db", job, "posets on 4 tasks", 16)
    assert run(QUESTIONS["helper"], 1).status == 2
    assert run(QUESTIONS["helper"], 1, "--resume-anyway").json["found"] == 16
    for name, job, question, found in (
        ("p.db", '"p_dependent", "workers": ["p/10", "p/10"]', "p-dependent -p p/10", 0),
        ("r.db", '"_ratio(\'level\')", "workers": ["1/2", "1/2"]', "worst-ratio --policy level", 5),
    ):
        _stored_by_the_first_release(name, f'{{"search": {job}}}', "posets on 3 tasks", 5)
        options = "--tasks", 3, "--jobs", 1, "--json", "--checkpoint", name
        assert ropas("search", *question.split(), *options).json["found"] == found


def test_a_solution_counts_by_what_it_shows():
    """The solver's working memory is no part of it, so that may change in a later release."""
    one, other = (solve(Instance(["a", "b"], [], [p, p])) for p in ("1/2", "1/3"))
    assert DeepDigest(one).digest != DeepDigest(other).digest
    assert counted_fields(one) == [one.instance, one.executed, one.value, one.regimen, one.method]


def test_a_later_field_counts_only_where_it_says_something():
    """A finished search has the six fields of release 0.2."""
    finished = SearchResult(3, 5, 0, (), (), listed=5)
    assert counted_fields(finished) == [3, 5, 0, (), (), ()]
    assert counted_fields(replace(finished, complete=False, listed=9))[6:] == [False, 9]
