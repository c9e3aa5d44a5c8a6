"""The paper's six denoisers in NumPy, at ecgpipe's default settings.

Written for speed as a skilled user would: every contraction is a matrix
product, singular vectors come from the small Gram matrix of an unfolding, and
products that several modes need are shared. docs/denoisers.md has the methods.
"""

from collections.abc import Callable
from itertools import combinations
from math import inf, prod, sqrt

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def unfold(t: Array, n: int) -> Array:
    """Return the mode-n unfolding; its columns are in no particular order."""
    return t.swapaxes(0, n).reshape(t.shape[n], -1)


def mode_product(t: Array, m: Array, n: int) -> Array:
    shape = t.shape[:n] + (len(m),) + t.shape[n + 1:]
    if n == t.ndim - 1:
        return (t.reshape(-1, t.shape[n]) @ m.T).reshape(shape)
    return (m @ t.reshape(prod(t.shape[:n]), t.shape[n], -1)).reshape(shape)


def gram(t: Array, n: int) -> Array:
    x = unfold(t, n)
    return x @ x.T


def inner(a: Array, b: Array) -> float:
    return float(np.vdot(a, b))


def leading_vectors(t: Array, n: int, rank: int) -> Array:
    vectors: Array = np.linalg.eigh(gram(t, n))[1]
    return np.ascontiguousarray(vectors[:, :-rank - 1:-1])


def khatri_rao(factors: list[Array]) -> Array:
    product = factors[0]
    for factor in factors[1:]:
        product = (product[:, None] * factor).reshape(-1, factor.shape[1])
    return product


def cp(t: Array) -> Array:
    rank, total, previous = min(t.shape), inner(t, t), -inf
    if total == 0:
        return t.copy()
    unfolded = [np.moveaxis(t, n, 0).reshape(p, -1)
                for n, p in enumerate(t.shape)]
    factors = [leading_vectors(t, n, rank) for n in range(t.ndim)]
    grams = [a.T @ a for a in factors]
    for _ in range(50):
        for n in range(t.ndim):
            first, *others = grams[:n] + grams[n + 1:]
            normal = prod(others, start=first)
            target = unfolded[n] @ khatri_rao(factors[:n] + factors[n + 1:])
            try:  # several times as fast as the pseudo-inverse
                inverse = np.linalg.inv(normal)
            except np.linalg.LinAlgError:
                inverse = np.linalg.pinv(normal, hermitian=True)
            factors[n] = target @ inverse
            grams[n] = factors[n].T @ factors[n]
        explained = 2 * inner(target, factors[-1]) - inner(normal, grams[-1])
        fit = 1 - sqrt(max(1 - explained / total, 0))
        if abs(fit - previous) < 1e-4:
            break
        previous = fit
    return (factors[0] @ khatri_rao(factors[1:]).T).reshape(t.shape)


def hooi(t: Array) -> Array:
    rank, total, previous = max(min(t.shape) - 1, 1), inner(t, t), -inf
    if total == 0:
        return t.copy()
    bases = {n: leading_vectors(t, n, rank) for n in range(1, t.ndim)}
    for _ in range(50):
        core = t
        for n in range(t.ndim):
            rest = core
            for m in range(n + 1, t.ndim):
                rest = mode_product(rest, bases[m].T, m)
            bases[n] = leading_vectors(rest, n, rank)
            core = mode_product(core, bases[n].T, n)
        fit = 1 - sqrt(max(1 - inner(core, core) / total, 0))
        if abs(fit - previous) < 1e-4:
            break
        previous = fit
    for n, basis in bases.items():
        core = mode_product(core, basis, n)
    return core


def signal_rank(x: Array) -> int:
    """Return the rank of an unfolding by Akaike's criterion."""
    p, samples = sorted(x.shape)
    values = np.linalg.eigvalsh(x @ x.T)[-p:]
    small = np.maximum(values[:-1], 1e-14 * values[-1])
    others = np.arange(1, p)
    k = p - others
    flatness = (np.log(small).cumsum()
                - others * np.log(small.cumsum() / others))
    return int(k[np.argmin(2 * k * (2 * p - k) - 2 * samples * flatness)])


def wiener(t: Array) -> Array:
    limit = 1e-12 * inner(t, t)
    if limit == 0:
        return t.copy()
    unfolded = {n: unfold(t, n) for n, p in enumerate(t.shape) if p > 1}
    ranks = {n: signal_rank(x) for n, x in unfolded.items()}
    filters: dict[int, Array] = {}
    previous = t
    for _ in range(50):
        done = t
        for n, k in ranks.items():
            rest = done
            for m, h in filters.items():
                if m > n:
                    rest = mode_product(rest, h, m)
            g = unfold(rest, n)
            cross = unfolded[n] @ g.T
            values, vectors = np.linalg.eigh(cross + cross.T)
            power = np.linalg.eigvalsh(g @ g.T)[-k:]
            power[power <= 1e-12 * power[-1]] = inf
            noise = values[:-k].sum() / (len(values) - k)
            v = vectors[:, -k:]
            filters[n] = (v * ((values[-k:] - noise) / (2 * power))) @ v.T
            done = mode_product(done, filters[n], n)
        step, previous = done - previous, done
        if inner(step, step) <= limit:
            break
    return previous


def frame(m: Array) -> Array:
    return (m @ m.T) @ m if m.shape[0] <= m.shape[1] else m @ (m.T @ m)


def tetrahedron(t: Array) -> Array:
    """Return the sum over a, b, c of t[i,b,c] t[a,j,c] t[a,b,k]."""
    longest = t.shape.index(max(t.shape))
    p, q, r = t.swapaxes(0, longest).shape
    m = unfold(t, longest)
    square = (m.T @ m).reshape(q, r, q, r).transpose(2, 1, 0, 3)
    product: Array = m @ square.reshape(q * r, q * r)
    return product.reshape(p, q, r).swapaxes(0, longest)


def amplify(a: Array) -> Array:
    """Return a multiple of the amplification of a tensor of norm 1."""
    total = 2 * tetrahedron(a) if a.ndim == 3 else a / 2
    for n in range(a.ndim):
        total += mode_product(a, gram(a, n), n)
    for pair in combinations(range(4), 2) if a.ndim == 4 else ():
        order = pair + tuple(n for n in range(4) if n not in pair)
        view = total.transpose(order)
        merged = a.transpose(order).reshape(-1, *view.shape[2:])
        view += tetrahedron(merged).reshape(view.shape)
        if pair[0] == 0:
            view += frame(merged.reshape(len(merged), -1)).reshape(view.shape)
    return total


def amp(t: Array) -> Array:
    if not t.any():
        return t.copy()
    a = t / sqrt(inner(t, t))
    for _ in range(5):
        a = amplify(a)
        a /= sqrt(inner(a, a))
    return inner(a, t) * a


def stable_rank(t: Array, cutoff: Callable[[Array], float],
                bound: Callable[[Array, list[float]], float]) -> Array:
    """Improve one part at a time until <N, D> is 0.95 of its bound."""
    parts, nuclear = [np.zeros_like(t)] * t.ndim, [0.0] * t.ndim
    residual = t.copy()
    for _ in range(500):
        for n in range(t.ndim):
            residual += parts[n]
            values, v = np.linalg.eigh(gram(residual, n))
            f = np.sqrt(np.maximum(values, 1e-300))
            s = np.maximum(f - cutoff(f), 0)
            nuclear[n] = float(s.sum())
            parts[n] = mode_product(residual, (v * (s / f)) @ v.T, n)
            residual -= parts[n]
        denoised = t - residual
        if not any(nuclear):
            return np.zeros_like(t)
        if inner(residual, denoised) >= 0.95 * bound(residual, nuclear):
            break
    return denoised


def slicerank(t: Array) -> Array:
    return stable_rank(t, lambda f: 1.0, lambda residual, nu: sum(nu))


def xrank(t: Array) -> Array:
    def cutoff(f: Array) -> float:
        k = np.arange(1, len(f) + 1)
        return float((10 * f[::-1].cumsum() / (1 + 10 * k)).max())

    def bound(residual: Array, nuclear: list[float]) -> float:
        spectral = sum(np.linalg.eigvalsh(gram(residual, n))[-1]
                       for n in range(t.ndim))
        return sqrt(spectral * sum(nu * nu for nu in nuclear))

    return stable_rank(t, cutoff, bound)


METHODS: dict[str, Callable[[Array], Array]] = {
    "cp": cp, "hooi": hooi, "wiener": wiener, "amp": amp,
    "slicerank": slicerank, "xrank": xrank,
}
