"""Dags, probabilities, instances and regimens (section 2 of the paper).

Everything here speaks in the user's names, and checks what it is given. `core` has the same things
in indices, and `core_of`, `order_of` and `table_of` lead there. Read `instance.py` first, and then
`regimen.py`. The admissible evolution in `evolution.py` is that of Lemma 3.1.

Private: the public names are exported by `ropas_exact`.
"""

__all__: list[str] = []
