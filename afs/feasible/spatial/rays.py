"""Ray casting for four components, by flooding outward from known points.

Each segment has its own sphere of rays, and a *node* is one ray of one segment. The solver finds the
nearest and the farthest feasible point of a ray directly, from a neighbour's witness. Where the next ray
misses, it finds the segment's silhouette between the two.
"""

import numpy as np

from afs.arrays import Array, Indices
from afs.feasible.spatial.batch import Mask, Solver
from afs.feasible.spatial.pool import Group, Pool, thinned
from afs.feasible.spatial.sphere import chart, sphere

_PRECISION = 3e-5  # of a radius, whitened
_BETTER = 1e-3  # share of its radius by which an end must move for its neighbours to be tried again
_BUMP = 8e-3
_POOLED_POINTS = 3000
_POOLED_PASSES = 3


class Flood:
    """`near` and `far` hold the members at the ends of each node's interval, or -1 where the ray misses."""

    def __init__(self, solver: Solver, pool: Pool, groups: list[Group], rays: int) -> None:
        self._solver, self._pool, self.groups = solver, pool, groups
        self.sphere, self.rays = sphere(rays), rays
        self._charts = [chart(pool.points(thinned(pool.members(group), 4000))) for group in groups]
        directions = np.concatenate([self.sphere.directions @ matrix for matrix in self._charts])
        self._lengths = np.linalg.norm(directions, axis=1)
        self._directions = directions / self._lengths[:, None]
        self.neighbours = np.concatenate(
            [self.sphere.neighbours + index * rays for index in range(len(groups))]
        )
        self.near, self.far = np.full((2, len(directions)), -1)
        self.silhouette = np.full(self.neighbours.shape, -1)
        self._inner, self._outer = np.full((2, len(directions)), np.nan)
        self._tried = np.zeros(self.neighbours.shape, bool)

    def run(self) -> None:
        for _ in range(_POOLED_PASSES):
            fresh = self._cast(*self._outliers())
            if not len(fresh):
                break
            while len(fresh):
                self._spread(fresh)
                fresh = self._smooth()

    def _outliers(self) -> tuple[Indices, Indices]:
        """Pooled points that the intervals around them do not explain, one for each node."""
        found, nodes = [], []
        for index, (group, matrix) in enumerate(zip(self.groups, self._charts, strict=True)):
            members = thinned(self._pool.members(group), _POOLED_POINTS)
            points = self._pool.points(members)
            on_sphere = points @ np.linalg.inv(matrix)
            on_sphere /= np.linalg.norm(on_sphere, axis=1, keepdims=True)
            node = index * self.rays + self.sphere.tree.query(on_sphere)[1]
            radius = np.linalg.norm(points, axis=1)
            least = np.fmin.reduce(self._inner[np.c_[node, self.neighbours[node]]], axis=1)
            unexplained = np.flatnonzero((self.near[node] < 0) | (radius < (1 - _BETTER) * least))
            unexplained = unexplained[np.argsort(radius[unexplained], kind="stable")]
            unexplained = unexplained[np.unique(node[unexplained], return_index=True)[1]]
            found.append(members[unexplained])
            nodes.append(node[unexplained])
        return np.concatenate(found), np.concatenate(nodes)

    def _spread(self, frontier: Indices) -> None:
        """Cast each missing neighbour of these nodes, then of those that are hit, and so on."""
        while len(frontier):
            row, side = np.nonzero(~self._tried[frontier] & (self.near[self.neighbours[frontier]] < 0))
            sources = frontier[row]
            targets, first = np.unique(self.neighbours[sources, side], return_index=True)
            self._tried[sources[first], side[first]] = True
            fresh = self._cast(self.near[sources[first]], targets, (sources[first], side[first]))
            frontier = np.union1d(fresh, np.delete(sources, first))

    def _smooth(self) -> Indices:
        """Retry, from a nearer neighbour, each ray that ends further out than its neighbours' plane."""
        nodes = np.flatnonzero(self.near >= 0)
        around = self.neighbours[nodes]
        closeness = self._lengths / self._inner  # linear in the direction, where the surface is flat
        expected = (closeness[around] * self.sphere.weights[nodes % self.rays]).sum(axis=1)
        doubtful = ~(expected < (1 + _BUMP) * closeness[nodes])
        nodes, around = nodes[doubtful], around[doubtful]
        back = np.argmax(self.neighbours[around] == nodes[:, None, None], axis=2)
        radii = np.where(self._tried[around, back] | (self.near[around] < 0), np.inf, self._inner[around])
        rows = np.flatnonzero(radii.min(axis=1, initial=np.inf) < (1 - _BETTER) * self._inner[nodes])
        side = radii[rows].argmin(axis=1)
        self._tried[around[rows, side], back[rows, side]] = True
        return self._cast(self.near[around[rows, side]], nodes[rows])

    def _cast(
        self, sources: Indices, nodes: Indices, edges: tuple[Indices, Indices] | None = None
    ) -> Indices:
        """Solve distinct nodes from these members, and return those that are new or better."""
        if not len(nodes):
            return nodes
        pool, directions = self._pool, self._directions[nodes]
        slots = pool.slots(sources)
        states, hit = self._along(pool.states(sources), slots, directions, -1.0)
        lost = np.flatnonzero(~hit & (self.near[nodes] < 0))
        turned, ok, arrived = self._turn(sources[lost], directions[lost])
        there = lost[arrived]
        states[there], hit[there] = self._along(turned[arrived], slots[there], directions[there], -1.0)
        stopped = ok & ~hit[lost]
        outline = pool.add(turned[stopped], sources[lost[stopped]])
        if edges is not None:
            self.silhouette[edges[0][lost[stopped]], edges[1][lost[stopped]]] = outline
        return self._record(nodes[hit], states[hit], sources[hit])

    def _record(self, nodes: Indices, states: Array, sources: Indices) -> Indices:
        pool = self._pool
        members = pool.add(states, sources)
        radii, known = np.linalg.norm(pool.points(members), axis=1), self._inner[nodes]
        nearer, fresh = ~(radii >= known), nodes[~(radii >= (1 - _BETTER) * known)]
        self.near[nodes[nearer]], self._inner[nodes[nearer]] = members[nearer], radii[nearer]
        self._tried[fresh] = False
        new, starts = nodes[np.isnan(known)], members[np.isnan(known)]
        outward, ok = self._along(pool.states(starts), pool.slots(starts), self._directions[new], 1.0)
        self.far[new] = starts
        self.far[new[ok]] = pool.add(outward[ok], starts[ok])
        self._outer[new] = np.linalg.norm(pool.points(self.far[new]), axis=1)
        return fresh

    def _along(self, starts: Array, slots: Indices, directions: Array, way: float) -> tuple[Array, Mask]:
        """Bring each point onto its ray, and as far out (+1) or in (-1) as it goes."""
        first = np.cross(directions, np.eye(3)[np.abs(directions).argmin(axis=1)])
        pins = np.zeros((len(starts), 4, 4))
        pins[:, 0, 1:], pins[:, 1, 1:] = first, np.cross(directions, first)
        pins[:, 2:] = -pins[:, :2]
        return self._solver.support(starts, slots, way * directions, _PRECISION, pins)

    def _turn(self, sources: Indices, directions: Array) -> tuple[Array, Mask, Mask]:
        """Turn each point towards a ray, at any radius: (states, whether feasible, whether on the ray)."""
        pool = self._pool
        start = pool.points(sources)
        start /= np.linalg.norm(start, axis=1, keepdims=True)
        cosine = (start * directions).sum(axis=1, keepdims=True)
        towards = directions - cosine * start
        sine = np.maximum(np.linalg.norm(towards, axis=1, keepdims=True), 1e-12)
        towards /= sine
        pins, objectives = np.zeros((len(sources), 3, 4)), np.zeros((len(sources), 2, 4))
        pins[:, 0, 1:], pins[:, 2, 1:] = np.cross(start, towards), sine * start - cosine * towards
        pins[:, 1] = -pins[:, 0]
        objectives[:, 0, 1:], objectives[:, 1, 1:] = towards * cosine / sine, start
        states, ok = self._solver.maximise(pool.states(sources), pool.slots(sources), objectives, 1e-3, pins)
        share = np.einsum("mij,mj->im", objectives, states[np.arange(len(sources)), pool.slots(sources)])
        return states, ok, ok & (share[0] > 0.998 * share[1])
