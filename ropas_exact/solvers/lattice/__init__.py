"""The tuned solver. docs/algorithms.md explains it and proves its error bound.

`optimum` cuts the problem into stages, and gives each to `interpreted` or to `compiled`. Both
discard assignments in floating point and leave the rest to `exact`. `float_pass`, `placement` and
`window` are the compiled floating-point pass, and `integers` does both jobs at once where every
task has the same probabilities. `direct` takes a stage with many workers and so few states that
floating point would save nothing.
"""

__all__: list[str] = []
