"""Edge colouring of Tanner graphs, and the round that it gives any CSS code."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from codes.css import CssCode
from codes.gf2 import Bits
from codes.schedules.round import Round


def edge_coloring(matrix: Bits) -> NDArray[np.int64]:
    """One row (colour, row, column) per 1 of `matrix`; no colour repeats in a row or a column.

    Colours count from 0, and there are as many as the largest row or column weight (König).
    """
    height = len(matrix)
    coloring = _PartialColoring()
    for row, column in np.argwhere(matrix).tolist():
        coloring.add(row, height + column)
    edges = [
        (color, row, vertex - height)
        for row in range(height)
        for color, vertex in sorted(coloring.neighbour[row].items())
    ]
    return np.array(edges, np.int64).reshape(-1, 3)


def coloring_round(code: CssCode) -> Round:
    """All X layers, then all Z layers. The two never interleave, so any CSS code can use it."""
    x_gates = edge_coloring(code.hx) + np.array([1, 0, 0])
    x_depth = x_gates[:, 0].max(initial=0)
    z_gates = edge_coloring(code.hz) + np.array([x_depth + 1, len(code.hx), 0])
    return Round.repeating(np.vstack([x_gates, z_gates]).tolist())


class _PartialColoring:
    """A bipartite graph that stays optimally coloured as edges are added."""

    def __init__(self) -> None:
        self.neighbour: dict[int, dict[int, int]] = defaultdict(dict)  # by vertex, then colour
        self._taken: dict[int, int] = defaultdict(int)  # each vertex's colours, as a bit mask
        self._palette = 0

    def add(self, u: int, v: int) -> None:
        self._palette = max(self._palette, len(self.neighbour[u]) + 1, len(self.neighbour[v]) + 1)
        color = _lowest_zero(self._taken[u] | self._taken[v])
        if color >= self._palette:
            color = _lowest_zero(self._taken[u])
            self._swap_along_path(v, color, _lowest_zero(self._taken[v]))
        self.neighbour[u][color], self.neighbour[v][color] = v, u
        self._taken[u] |= 1 << color
        self._taken[v] |= 1 << color

    def _swap_along_path(self, start: int, held: int, free: int) -> None:
        """Free `held` at `start`. By parity the path cannot reach the new edge's other end."""
        both = 1 << held | 1 << free
        vertex = start
        while True:
            edges = self.neighbour[vertex]
            ahead, behind = edges.pop(held, None), edges.pop(free, None)
            if behind is not None:
                edges[held] = behind
            if ahead is None:
                break
            edges[free] = ahead
            vertex, held, free = ahead, free, held
        self._taken[start] ^= both
        self._taken[vertex] ^= both


def _lowest_zero(mask: int) -> int:
    return (~mask & (mask + 1)).bit_length() - 1
