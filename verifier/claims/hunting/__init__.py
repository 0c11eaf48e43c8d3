"""`ef1 hunt`: counterexamples among the valuations that a symmetry leaves unchanged. Start reading at `queue.py`."""
