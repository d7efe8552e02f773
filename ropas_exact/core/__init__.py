"""The form that the algorithms use: tasks and workers as indices, and states as bitsets.

Private. `naming_of` and `core_of`, in `ropas_exact.model`, lead here from the public classes.

Read `problem` first, and then `recurrence`, which is Theorem 3.2 of the paper. Nothing here skips a
state: the shortcuts are in `ropas_exact.graph`.
"""

__all__: list[str] = []
