"""The connected components of a network, and its matrix of allowed turns."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from gsomviewer.formats.networks.graph import GraphLink, GraphNode


def pieces(links: Sequence[GraphLink]) -> dict[GraphNode, int]:
    """Return the number of the connected component that each node belongs to."""
    places = dict.fromkeys(place for link in links for place in (link.start, link.end))
    index = {place: number for number, place in enumerate(places)}
    pairs = [(index[link.start], index[link.end]) for link in links]
    _, labels = connected_components(_matrix(pairs, len(index)), directed=False)
    return dict(zip(places, labels.tolist(), strict=True))


def turn_matrix(links: Sequence[GraphLink]) -> csr_array:
    """Has a 1 in row i and column j where link i leads on to link j."""
    index = {link: number for number, link in enumerate(links)}
    pairs = [(index[link], index[onto]) for link in links for onto in link.onward]
    return _matrix(pairs, len(links))


def _matrix(pairs: Sequence[tuple[int, int]], size: int) -> csr_array:
    rows, columns = np.array(pairs, np.int32).reshape(-1, 2).T
    return csr_array((np.ones(len(pairs)), (rows, columns)), shape=(size, size))
