"""Any claim, from its definitions: a typed tree on unknown values gives a formula over linear inequalities.

`cases.py` says what is solved, `grounding.py` makes the formulas, and `by_smt.py` runs the cases.
"""
