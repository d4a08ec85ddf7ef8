"""A segment's surface from its rays, by marching triangles."""

import numpy as np

from afs.arrays import Indices
from afs.feasible.spatial.rays import Flood


def surface(flood: Flood, index: int, closed: bool) -> tuple[Indices, Indices]:
    """(members, faces) of the flood's segment with this index; faces point outward.

    The far and the near ends of the rays make two sheets, which meet at the silhouette. A flat segment,
    which is not `closed`, has only one.
    """
    triangles = flood.sphere.triangles + index * flood.rays
    hit = flood.near[triangles] >= 0
    hits = hit.sum(axis=1)
    # Turn each triangle so that its odd corner out comes first.
    odd = np.where(hits == 1, hit.argmax(axis=1), hit.argmin(axis=1))
    turned = np.take_along_axis(triangles, (odd[:, None] + np.arange(3)) % 3, axis=1)
    nodes, sides = flood.neighbours.shape

    def crossing(inside: Indices, outside: Indices) -> Indices:
        return 2 * nodes + inside * sides + np.argmax(flood.neighbours[inside] == outside[:, None], axis=1)

    a, b, c = turned[hits == 1].T
    tips = np.c_[a, crossing(a, b), crossing(a, c)]
    a, b, c = turned[hits == 2].T
    sheet = np.r_[
        turned[hits == 3], tips, np.c_[b, c, crossing(c, a)], np.c_[b, crossing(c, a), crossing(b, a)]
    ]
    if closed:
        sheet = np.r_[sheet, np.where(sheet < nodes, sheet + nodes, sheet)[:, ::-1]]
    rim = np.where(flood.silhouette >= 0, flood.silhouette, flood.near[:, None])
    vertices, faces = np.unique(sheet, return_inverse=True)
    return np.r_[flood.far, flood.near, rim.ravel()][vertices], faces.reshape(-1, 3)
