"""How much memory the process has, and how much more it may take.

Read `gauge` first. It compares the readings of `system` with each ceiling, and `libraries` says
what an import will take.

Private: the algorithms ask through `ropas_exact.runtime.limits`.
"""

__all__: list[str] = []
