"""Methods that always decide, given the time, and prove their "no"."""
