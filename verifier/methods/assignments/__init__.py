"""Assignments: copies, loads and bans as a network of flows, with envy repaired afterwards."""
