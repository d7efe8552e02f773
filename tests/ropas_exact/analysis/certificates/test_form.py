"""A certificate has one form, so the checker and the reader cannot see two instances in it."""

import copy
import json
import random

import pytest

from ropas_exact import CertificateError, Instance, load, opt_star
from ropas_exact.analysis import check_certificate, write_certificate

# Names that are also positions, so that a list can be mistaken for a row.
ROWS = {"0": {"2": "1", "0": "1/3", "1": "1/2"}, "1": {"2": "0", "0": "3/4", "1": "1/2"}}
INSTANCE = Instance(["2", "0", "1"], [("2", "1")], ROWS)


class Pairs(list):
    """A JSON object in which a key may be repeated."""


def _text(node):
    if isinstance(node, Pairs):
        return "{" + ",".join(f"{json.dumps(key)}:{_text(value)}" for key, value in node) + "}"
    return "[" + ",".join(map(_text, node)) + "]" if isinstance(node, list) else json.dumps(node)


def _tree(text):
    return json.loads(text, object_pairs_hook=lambda pairs: Pairs(map(list, pairs)))


def _slots(node):
    """Yield the container and the index of every value below a node."""
    for index, child in enumerate(node):
        holder, place = (child, 1) if isinstance(node, Pairs) else (node, index)
        yield holder, place
        if isinstance(holder[place], list):
            yield from _slots(holder[place])


def _retyped(value, rng):
    options = [None, True, False, 0, 1.5, "", "2", "1/2", [], Pairs(), [value]]
    if isinstance(value, Pairs):
        options += [[item for _, item in value], [list(pair) for pair in value]] * 4
    elif isinstance(value, list):
        keyed = Pairs([str(k), item] for k, item in enumerate(value))
        options += [keyed, "".join(map(str, value)), Pairs([str(item), None] for item in value)] * 3
    elif isinstance(value, str):
        options += [f" {value}", f"{value}.0", f"0{value}", f"{value}\n", f"{value}/1"]
        options += [int(value)] * 5 if value.isdigit() else []
    return rng.choice(options)


def _mutate(document, rng):
    holder, place = rng.choice([([document], 0), *_slots(document)])
    node, kind = holder[place], rng.randrange(6)
    if not isinstance(node, list) or not node or kind == 0:
        holder[place] = _retyped(node, rng)
    elif kind == 1:
        rng.shuffle(node)
    elif kind == 2:
        node.append(copy.deepcopy(rng.choice(node)))
    elif kind == 3:
        node.pop(rng.randrange(len(node)))
    elif isinstance(node, Pairs):
        key = rng.choice(["exclusive", "Arcs", "workers ", "7", "2.0", node[0][0].upper()])
        node.append([key, rng.choice([True, [], "1", copy.deepcopy(node[0][1])])])
    else:
        node.append(rng.choice(["0", "7", ["0", "1"]]))


@pytest.mark.parametrize("exclusive", [False, True])
def test_a_mutant_is_refused_or_true(tmp_path, exclusive):
    """True means the optimum of its instance as `load` reads it. Nothing else is raised."""
    path, rng, accepted = tmp_path / "c.json", random.Random(0), 0
    write_certificate(INSTANCE.with_rule(exclusive=exclusive), path)
    original = path.read_text()
    for _ in range(1000):
        document = _tree(original)
        for _ in range(rng.choice([1, 1, 2, 3])):
            _mutate(document, rng)
        if not {"states", "instance"} & {key for key, _ in document}:
            continue
        path.write_text(_text(document))
        try:
            value = check_certificate(path)
        except CertificateError:
            continue
        (tmp_path / "i.json").write_text(_text(dict(document)["instance"]))
        assert value == opt_star(load(tmp_path / "i.json")).value, _text(document)
        accepted += 1
    assert 20 < accepted < 400


def test_integer_names_and_rows_as_lists_are_refused(tmp_path, ropas):
    """The values are true if the rows are read by name, and false if by position."""
    path = tmp_path / "c.json"
    write_certificate(INSTANCE, path)
    document = json.loads(path.read_text())
    rows = {worker: [row[task] for task in "012"] for worker, row in ROWS.items()}
    document["instance"] = {"tasks": [2, 0, 1], "arcs": [[2, 1]], "workers": rows}
    for entry in document["states"]:
        entry["executed"] = list(map(int, entry["executed"]))
        entry["assignment"] = {w: task and int(task) for w, task in entry["assignment"].items()}
    path.write_text(json.dumps(document))
    run = ropas("check", path)
    assert run.status == 1 and "the name 2 is not text" in run.out


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('{"2": "1", "0": "1/3", "1": "1/2"}', '["1"]', "the row of '0' is not an object"),
        ('"0": "1/3", ', "", "the row of '0', the key '0' is missing"),
        ('"0": "1/3"', '"0": "1/3", "0.0": "1"', "the key '0.0' is extra"),
        ('"0": "1/3"', '"0": "1/3", "0": "1"', "repeated"),
        ('"1/3"', '"2/6"', "lowest terms"),
        ('"tasks": ["2"', '"tasks": ["2 "', "padded"),
        ('"tasks": ["2"', '"tasks": ["e\\u0301", "2"', "NFC"),
        ('[["2", "1"]]', '["21"]', "an arc is not a list"),
        ('"executed": ["2"]', '"executed": "2"', "'executed' is not a list"),
        ('"executed": ["2"]', '"executed": ["2", "2"]', "repeated task"),
        ('"arcs"', '"exclusive": true, "arcs"', "the key 'exclusive' is extra"),
        ("ropas/1", "ropas/2", "the key 'exclusive' is missing"),
    ],
)
def test_each_departure_is_refused_with_its_cause(tmp_path, old, new, cause):
    """A lenient reader would take most of these."""
    path = tmp_path / "c.json"
    write_certificate(INSTANCE, path)
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(CertificateError, match=cause):
        check_certificate(path)
