"""Formulas over linear inequalities. Z3 finds a model or the lemmas, and CaDiCaL turns the lemmas into a proof."""
