"""The built-in policies, and how far they are from optimal.

Read `policies.py` first, which defines each. The greedy one is found by `best_round.py` and
`matching.py`, whose docstrings say why it is exact. `assessment.py` sets each beside the optimum or
a lower bound, and simulates one that it cannot evaluate.

Private: the public names are exported by `ropas_exact.analysis`.
"""

__all__: list[str] = []
