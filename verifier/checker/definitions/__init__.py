"""Notions as definitions. `../library.txt` defines the built-in ones, and `interpreter.py` says what one means.

`judge.py` connects the interpreter to an instance. `anyprice.py` decides `aps`. The rest only makes it faster.
"""
