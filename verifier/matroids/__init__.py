"""Algorithms on matroids: partition, exchanges, density and cyclic orderings."""
