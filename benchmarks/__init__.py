"""Benchmarks of ef1-verifier against its peers. Run them with `python -m benchmarks`."""
