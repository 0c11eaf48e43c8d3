"""Split a clique into spanning trees with Sage, and print the seconds. It runs in an environment of its own."""

import sys
import time

from passagemath_graphs import graphs
from sage.graphs.spanning_tree import edge_disjoint_spanning_trees

if __name__ == "__main__":
    vertices = int(sys.argv[1])
    clique, start = graphs.CompleteGraph(vertices), time.perf_counter()
    trees = edge_disjoint_spanning_trees(clique, vertices // 2)
    assert len(trees) == vertices // 2
    print(time.perf_counter() - start)
