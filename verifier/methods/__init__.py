"""Finding and judging the allocations of one instance. Start reading at `solve.py`, then `methods.py`."""
