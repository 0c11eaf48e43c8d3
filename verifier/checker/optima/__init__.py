"""Claims that no allocation is better: optima, Pareto optimality and maximin shares. Start reading at `best.py`."""
