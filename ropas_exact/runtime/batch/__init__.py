"""Running one function over many inputs: in parallel, on a cluster, and across interruptions.

Private: `search` and `sweep` offer its arguments.
"""

__all__: list[str] = []
