"""`solve` and `certify` for an assignment that is not written out."""
