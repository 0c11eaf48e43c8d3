"""Claims about all valuations: `prove.py` for one structure, `search.py` for every one up to a size, and `hunting/`."""
