"""The ways to an answer. `table.py` lists them all, and `choice.py` is the one loop that tries them.

A method is a function of a request. It returns its answer; or None, which proves nothing; or it raises `Impossible`.
"""
