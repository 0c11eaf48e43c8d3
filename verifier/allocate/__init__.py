"""Finding and judging allocations: the oracles, the Hall driver, the cyclic cut and exact search."""
