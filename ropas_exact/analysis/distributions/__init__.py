"""The completion time as a random variable: its distribution, deadlines and simulation.

Private: the public names are exported by `ropas_exact.analysis`.
"""

__all__: list[str] = []
