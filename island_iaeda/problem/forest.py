"""Union-find, for the trees that Boruvka's and Kruskal's algorithms grow."""

from island_iaeda.arrays import IntRows, Ints, LongRows
from island_iaeda.jit import inline, kernel, unsigned


@inline
def find(parent: Ints, node: int) -> int:
    while parent[unsigned(node)] != node:
        parent[unsigned(node)] = parent[unsigned(parent[unsigned(node)])]
        node = parent[unsigned(node)]
    return node


@inline
def union(parent: Ints, a: int, b: int) -> bool:
    """False if the two were in one component already."""
    a, b = find(parent, a), find(parent, b)
    parent[unsigned(max(a, b))] = min(a, b)
    return a != b


@kernel
def grow_forest(parent: Ints, offers: LongRows, tree: IntRows, size: int) -> int:
    """Add to the tree each edge that closes no cycle, and return its new size.

    Afterwards each node's parent is its component's root.
    """
    for k in range(len(offers)):
        if union(parent, offers[k, 0], offers[k, 1]):
            tree[size, 0], tree[size, 1] = offers[k, 0], offers[k, 1]
            size += 1
    for node in range(len(parent)):
        parent[node] = parent[parent[node]]  # a parent is always the lower node
    return size


@kernel
def single_linkage(tree: IntRows, parent: Ints, top: Ints, above: Ints) -> None:
    """Kruskal's dendrogram of a tree whose edges are sorted. Edge k makes cluster N + k.

    `parent` and `top` start as 0 to N - 1. `above` gets the cluster that holds each one.
    """
    for k in range(len(tree)):
        a, b = find(parent, tree[k, 0]), find(parent, tree[k, 1])
        above[top[a]] = above[top[b]] = top[min(a, b)] = len(parent) + k
        union(parent, a, b)
