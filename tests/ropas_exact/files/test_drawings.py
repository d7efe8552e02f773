"""DOT, GraphML, GML and Mermaid are read as they are drawn, or refused."""

# The tables keep each case on one line.
# ruff: noqa: E501

import logging
import re

import pytest

from ropas_exact import InputError, load_dag


def graphml(body, keys=""):
    return f'<graphml>{keys}<graph edgedefault="directed">\n{body}</graph></graphml>'


def yed(id, label, more=""):
    shape = f"<y:ShapeNode>{more}<y:NodeLabel>{label}<y:LabelModel/></y:NodeLabel></y:ShapeNode>"
    return f'<node id="{id}"><data key="d">{shape}</data></node>'


def arrow(source, target, at_source="none", at_target="standard"):
    arrows = (
        f'<y:PolyLineEdge><y:Arrows source="{at_source}" target="{at_target}"/></y:PolyLineEdge>'
    )
    return f'<edge source="{source}" target="{target}"><data key="e">{arrows}</data></edge>'


def summary(dag):
    """The arcs, then the tasks that have none."""
    alone = set(dag.tasks).difference(*dag.arcs)
    return ", ".join(sorted(f"{u}>{v}" for u, v in dag.arcs) + sorted(alone))


PAIR = yed("n0", "dig") + yed("n1", "pour")
FRAMES = "subgraph cluster_p {a; b} subgraph cluster_q {c; subgraph cluster_r {d}}"
ANCHOR = "subgraph cluster_p {a; b; h [style=invis]}"
DOT_JOIN = '[label="" shape=circle width=0.2 height=0.2]'

# The extension, the text, the dag, and what the reader must say of it.
READ = [
    ("dot", "digraph { node [shape=circle fixedsize=true]; v1 -> v2 }", "v1>v2", ""),
    ("dot", 'digraph { node [shape=point label=""]; p1 -> p2 }', "p1>p2", ""),
    ("dot", f'digraph {{ "g.in" {DOT_JOIN}; s -> "g.in" -> {{a b}} }}', "s>a, s>b", "1 junction"),
    ("dot", "digraph { j [shape=point]; {a b} -> j [dir=none]; j -> c }", "a>c, b>c", "junction"),
    ("dot", f"digraph {{ compound=true; {FRAMES} a -> c [ltail=cluster_p lhead=cluster_q] }}", "a>c, a>d, b>c, b>d", "frame"),
    ("dot", f"digraph {{ compound=true; {ANCHOR} s -> h [lhead=cluster_p] }}", "s>a, s>b", "frame"),
    ("dot", "digraph { layout=fdp; subgraph cluster_p {a; b} s -> cluster_p }", "s>a, s>b", "frame"),
    ("dot", 'digraph { 1 [label=2]; 2 [label="1"]; 1 -> 2 }', "1>2", "look like weights"),
    ("dot", 'digraph { n1 [label="5 min"]; n2 [label="2.5h"]; n1 -> n2 }', "n1>n2", "weights"),
    ("dot", "digraph { 0 [label=1]; 1 [label=2]; 0 -> 1 }", "1>2", "name the tasks"),
    ("dot", 'digraph { 0 [label=<<b>a</b>b<br/>&amp; c>]; 1 [label="<b>"]; 0 -> 1 }', "ab & c><b>", ""),
    ("dot", r'digraph { node [shape=record]; 0 [label="{<p> a|b\|c}"] }', "a b|c", ""),
    ("dot", 'graph of jobs:\ndigraph { 0 [label="m\\ns: A"]; 1 [label=z]; 2 [label=z]; 0 -> 1 }\nDone', "m s: A>z (1), z (2)", "before the graph.*after the graph"),
    ("dot", 'digraph { p0 [shape=point]; p1 [label=A]; p3 [label=B]; p2 [shape=circle label="" fixedsize=true xlabel=map]; p0 -> p1 -> p2 -> p3 }', "A>B", "2 junction"),
    ("dot", "digraph { a -> b [dir=back]; b -> c [color=transparent] }", "b>a, c", "invisible.*as drawn"),
    ("dot", "digraph { a -> b [dir=both arrowhead=none]; a -> c [dir=both arrowtail=dot] }", "a>c, b>a", "as drawn"),
    ("dot", "digraph { edge [arrowhead=none]; a -> b }", "a>b", "as written"),
    ("dot", 'digraph { a -> b; t [shape=plaintext label="Legend: red is late"] }', "a>b", "legend"),
    ("dot", "digraph { subgraph cluster_key { k -> a } a -> b; legend }", "a>b, k>a, legend", ""),
    ("dot", "/* Created by igraph 1.0 */ digraph { 0 [name=a]; 1 [name=b]; 0 -> 1 }", "a>b", ""),
    ("graphml", graphml(PAIR + arrow("n1", "n0", "delta", "none")), "dig>pour", "as drawn"),
    ("graphml", graphml(PAIR + yed("n2", " ", '<y:Geometry width="5.0" height="5.0"/>') + arrow("n0", "n2", at_target="none") + arrow("n2", "n1")), "dig>pour", "junction"),
    ("graphml", graphml(f'<node id="n2"><graph>{yed("n2::n0", "a")}</graph></node>{PAIR}{arrow("n2", "n0")}'), "a>dig, pour", "frame"),
    ("graphml", graphml('<node id="n0"><data key="k">dig</data></node>', '<key id="k" attr.name="name"/>'), "dig", ""),
    ("graphml", graphml('<node id="7"><data key="k">dig</data></node>', '<key id="k" attr.name="name"/>'), "7", ""),
    ("gml", 'graph [directed 1 node [id 0 label "1"] node [id 1 label "0"] edge [source 0 target 1]]', "1>0", ""),
    ("mmd", "graph TD;\n  a-->b;\n  b-->c;\n", "a>b, b>c", ""),
    ("mmd", 'graph LR\na-1["x #quot;y#quot; #9829;"] --> b & c --> d[f(x)]', 'b>f(x), c>f(x), x "y" ♥>b, x "y" ♥>c', ""),
    ("mmd", "graph LR\nsubgraph p\na\nsubgraph q\nb\nend\nend\nsubgraph r\nb\nc\nend\np --> r", "a>c, b>c", "frame"),
    ("mmd", "graph LR\na e1@--> b\ne1@{ animate: true }\nb --> c\nlinkStyle 1 display:none", "a>b, c", "invisible"),
    ("mmd", "graph LR\na --> h:::gone --> b\nclassDef gone display: none", "a>b", "invisible"),
    ("mmd", "graph LR\na --> b\nsubgraph Legend\nx --> y\nend", "a>b", "legend"),
    ("mmd", "graph LR\na~~~ox", "a, ox", "invisible"),
    ("mmd", "graph LR\na --> b\nc[Legend design]", "a>b, Legend design", ""),
    ("mmd", "graph LR\na{ok?} -->|yes| b\na -->|no| c", "ok?>b, ok?>c", "every branch"),
    ("mmd", "graph LR\nv1[dig] --> v2([pour]) --> v3((dry))", "dig>pour, pour>dry", ""),
    ("html", '<html>\n<pre class="mermaid">\nflowchart TB\nv0[" "] --&gt; v1([A]) --> v2(( )) --> v3([B])\n</pre>\n</html>', "A>B", "operators as one"),
    ("md", "```mermaid\npie\n```\n| a | b |\n|--|--|\n\n~~~mermaid\ngraph TD\na --> b\n~~~\nc --> d", "a>b", ""),
]  # fmt: skip

REFUSED = [
    ("dot", "graph { a -- b }", "undirected"),
    ("dot", "digraph { }", "no tasks"),
    ("dot", "digraph {\n a -> -> b }", "line 2"),
    ("dot", "digraph { a }\ndigraph { b }", "line 2: there is more after the graph"),
    ("dot", "digraph { a }\nb -> c", "line 2: there is more after the graph"),
    ("dot", "digraph " + "{" * 100_000, "nest deeper than the limit"),
    ("dot", "digraph { a -> b [dir=both] }", "'a' -> 'b'.*each end.*--literal"),
    ("dot", "digraph { a -> b [dir=none] }", "no arrowhead"),
    ("dot", "digraph { a -> b; b -> c [arrowhead=none] }", "'b' -> 'c'.*no arrowhead"),
    ("dot", "digraph { a -> b [color=white] }", "hardly be seen"),
    ("dot", "digraph { {node [shape=point] i j} {rank=same; i -> j [dir=none]} a -> j; i -> b; j -> c }", "'i' -> 'j'"),
    ("dot", f"digraph {{ {FRAMES} a -> c [lhead=cluster_q] }}", "compound=true"),
    ("dot", f"digraph {{ compound=true; {FRAMES} a -> c [lhead=cluster_r] }}", "not a cluster around"),
    ("dot", f"digraph {{ {FRAMES} cluster_p -> c }}", "drawn as a node"),
    ("dot", f"digraph {{ {ANCHOR} s -> h }}", "node 'h'.*stand for its group"),
    ("dot", 'digraph { a -> b -> c; b [label=""] }', "node 'b'.*task or only a junction"),
    ("dot", 'digraph { a -> b; c [shape=note label="ask Ann"] }', "node 'c'.*caption or a task"),
    ("graphml", '<graphml><graph>\n<node id="a"/><edge source="a" target="a"/></graph></graphml>', "line 2.*undirected"),
    ("graphml", graphml('<node id="a"/><node id="a"/>'), "line 2: the task 'a' is repeated"),
    ("graphml", graphml("<hyperedge/>"), "line 2: a hyperedge"),
    ("graphml", graphml("</graph><graph>"), "line 2: there is a second graph"),
    ("graphml", graphml('<node id="a"><node id="b"/></node>'), "<node> cannot stand in <node>"),
    ("graphml", graphml(""), "no tasks"),
    ("graphml", graphml("<a>" * 200), "nest deeper than the limit"),
    ("graphml", '<!DOCTYPE g [<!ENTITY a "aa">]><graphml/>', "entities are not expanded"),
    ("graphml", graphml(PAIR + arrow("n0", "n1", "standard")), "line 2.*each end"),
    ("graphml", graphml(PAIR + arrow("n0", "n1", "none", "none")), "no arrowhead"),
    ("graphml", graphml(PAIR + '<node id="g"><graph/></node>' + arrow("n0", "g")), "group with no tasks"),
    ("gml", "graph [node [id 0] node [id 1]\nedge [source 0 target 1]]", "line 2.*undirected"),
    ("gml", "graph [directed 1 node [id 0]\nedge [source 0 target 1]]", "line 2: unknown task '1'"),
    ("gml", "graph [directed 1 node [id 0 id 1]]", "'id' is repeated"),
    ("gml", "graph [directed 1]\nnode [id 0]", "line 2: there is more after"),
    ("gml", "graph [" + "a [" * 200, "nest deeper than the limit"),
    ("mmd", "graph TD\na --- b", "line 2.*no arrowhead"),
    ("mmd", "graph TD\na <--> b", "each end"),
    ("mmd", "graph TD\na---ok", "not an arrowhead"),
    ("mmd", "graph TD\na -- b\nc --> d", "line 2: expected a link"),
    ("mmd", "graph TD\nsubgraph a\na\nend\nb", "line 2.*both 'a'"),
    ("mmd", 'graph TD\nv0["reads"] --> v1([A])', "line 2.*task or only a junction"),
    ("mmd", "graph TD\na -> b", "line 2: expected a link"),
    ("mmd", "graph TD\na[dig --> b[pour]", "line 2.*closing bracket"),
    ("mmd", 'graph TD\na["dig] --> b', "line 2.*closing bracket"),
    ("mmd", "graph TD\nsubgraph s\na", "line 2.*no `end`"),
    ("mmd", "graph TD\nsubgraph s\na\nend\na --> s", "line 5.*part of itself"),
    ("mmd", "graph TD\n" + "subgraph s\n" * 200, "nest deeper than the limit"),
    ("mmd", "graph TD\n" + " --> ".join(["&".join(["a "] * 2300)] * 2), "more arcs than the limit"),
    ("mmd", "graph TD\n", "no tasks"),
    ("mmd", 'graph TD\nv0[" "] --> v1([A]) --> v2[by hand] --> v3([B])', "task or only a junction"),
    ("mmd", "sequenceDiagram\na->>b: hi", "no flowchart"),
    ("md", "```mermaid\ngraph TD\na\n```\n" * 2, "line 5: there is a second flowchart"),
    ("md", "```mermaid\ngraph TD\na\n```\n|task|depends on|\n|-|-|\n|b||", "--format markdown"),
]  # fmt: skip


@pytest.mark.parametrize(("extension", "text", "dag", "said"), READ, ids=range(len(READ)))
def test_the_dag_is_the_one_that_is_drawn(tmp_path, caplog, extension, text, dag, said):
    """Whatever is left out or turned round is named, and a plain file gets no message."""
    (path := tmp_path / f"a.{extension}").write_text(text, "utf-8")
    with caplog.at_level(logging.INFO, "ropas_exact"):
        assert summary(load_dag(path)) == dag
    messages = " ".join(caplog.messages)
    assert re.search(said, messages) if said else not messages


@pytest.mark.parametrize(("extension", "text", "cause"), REFUSED, ids=[each[2] for each in REFUSED])
def test_an_unclear_drawing_is_refused(tmp_path, extension, text, cause):
    """The message has the file, the place and the cause."""
    (path := tmp_path / f"a.{extension}").write_text(text, "utf-8")
    with pytest.raises(InputError, match=f"{re.escape(str(path))}: .*{cause}"):
        load_dag(path)


def test_the_flags_settle_a_reading(tmp_path, ropas):
    """They work from the command line and from Python."""
    (path := tmp_path / "a.mmd").write_text("graph TD\na[dig] --- j(( )) ~~~ b[pour] --- c")
    assert ropas("info", path).status == 2
    assert ropas("info", path, "--literal", "--json").json["arcs"] == 3
    assert summary(load_dag(path, literal=True)) == "dig>j, j>pour, pour>c"
    assert summary(load_dag(path, literal=True, names="ids")) == "a>j, b>c, j>b"
    (path := tmp_path / "a.dot").write_text("digraph { a [label=5]; a -> b [dir=back] }")
    assert summary(load_dag(path, literal=True, names="labels")) == "5>b"
