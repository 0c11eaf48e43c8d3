"""`solve` and `certify` for a notion that only its definition describes."""
