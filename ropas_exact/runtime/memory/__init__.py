"""How much memory the process has, and how much more it may take.

Private: the algorithms ask through `ropas_exact.runtime.limits`.
"""

__all__: list[str] = []
