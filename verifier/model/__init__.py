"""Instances, structures, valuations, notions and results."""
