"""Proven bounds on the optimum, for dags that are too wide to solve. docs/bounds.md has the proofs.

`narrowing` refines one `stage` after another. The lower bound comes from `load` and `end_game`, and
the upper one from a regimen of `priorities`, which `playout` evaluates.

Private: the public names are exported by `ropas_exact`.
"""

__all__: list[str] = []
