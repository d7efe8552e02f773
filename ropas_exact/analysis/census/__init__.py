"""Asking one question of every small dag.

Private: the public names are exported by `ropas_exact.analysis`.
"""

__all__: list[str] = []
