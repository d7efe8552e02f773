"""The built-in policies, and how far they are from optimal.

Private: the public names are exported by `ropas_exact.analysis`.
"""

__all__: list[str] = []
