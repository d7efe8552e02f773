"""Answers that explain themselves: ranked assignments, a policy's losses, tables, and sharing.

Private: the public names are exported by `ropas_exact.analysis`.
"""

__all__: list[str] = []
