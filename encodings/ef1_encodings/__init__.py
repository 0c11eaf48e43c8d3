"""Constraint models for CP-SAT and SAT. They see only integers and the protocols of `protocols`."""
