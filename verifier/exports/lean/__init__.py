"""A claim as a theorem in Lean.

The `.lean` files have the fixed parts, and `propositions.py` writes the notions.
"""
