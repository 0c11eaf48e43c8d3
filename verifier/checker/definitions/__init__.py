"""Notions as definitions. `../library.txt` defines the built-in ones, and `interpreter.py` says what one means.

`judge.py` connects the interpreter to an instance. `search.py`, `shortcuts.py` and `tables.py` only make it faster.
"""
