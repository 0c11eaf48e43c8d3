"""Optima, Pareto optimality and maximin shares; and the improvements that `solve` makes unasked."""
