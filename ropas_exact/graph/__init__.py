"""The reduced state graph: the only code that knows which states and assignments matter.

Private. docs/algorithms.md proves each reduction. This is what they preserve:

| reduction | module | preserves |
|---|---|---|
| identical workers, no needless idling | `patterns` | every optimum |
| interchangeable tasks | `ranking` | the remainder, up to isomorphism |
| dominance | `ranking` | every optimum, but not the list of optimal assignments |
| isomorphic remainders | `compiled.isomorphisms` | the remainder, up to isomorphism |
| series parts | `stages` | the least expected time, but no deadline's chance |

"Every optimum" is the least expected time and the best chance by each deadline, at every value of a
parameter. None of them holds for a given policy, unless it treats isomorphic remainders alike.
"""

__all__: list[str] = []
