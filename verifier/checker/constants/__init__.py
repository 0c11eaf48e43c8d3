"""A notion with one `?` in the place of a number. Start reading at `limits.py`."""
