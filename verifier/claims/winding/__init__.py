"""Winding proofs of EF1 for two or three agents. They mention no values: docs/winding.md says why they are proofs."""
