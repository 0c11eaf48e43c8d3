"""The algorithms of the paper, in its words. docs/paper.md maps each of its results to a file.

Theorem 1 is `driver.py`, which calls `oracles.py` and `hall.py`. Theorem 2 is `cyclic_cut.py`.
"""
