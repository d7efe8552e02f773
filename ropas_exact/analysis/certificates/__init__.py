"""Proofs of optimality that can be checked without the toolkit.

Private: the public names are exported by `ropas_exact.analysis`.
"""

__all__: list[str] = []
