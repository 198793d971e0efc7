"""Seeded draws of the uncertain inputs, correlated by a Gaussian copula.

Correlated normal variables z are drawn, and a rectangular input takes √3 · erf(z/√2). That weakens a correlation
ρ of the normal variables to ρ √(3/π) between one input of each kind, and to (6/π) arcsin(ρ/2) between two
rectangular ones. So ρ is chosen to make up for it.
"""

import math
from itertools import combinations

import numpy as np

from fsi.numerics.arrays import Array, Indices
from fsi.uncertainty.inputs import Input

_MIXED = math.sqrt(3 / math.pi)
_AT_ONCE = 100_000
"""Draws. It bounds the memory beside the result's."""
_NOTICEABLE = 0.005
"""A difference of correlation coefficients."""


def draw_inputs(inputs: list[Input], correlation: Array, count: int, seed: int) -> dict[str, Array]:
    """Draw each input so many times, from its distribution and with its correlations."""
    from scipy.special import erf

    mixing, random = _mixing(inputs, correlation), np.random.default_rng(seed)
    draws = {entry.name: np.empty(count) for entry in inputs}
    for start in range(0, count, _AT_ONCE):
        normals = random.standard_normal((min(_AT_ONCE, count - start), len(inputs))) @ mixing
        for entry, z in zip(inputs, normals.T, strict=True):
            standard = math.sqrt(3) * erf(z / math.sqrt(2)) if entry.distribution == "rectangular" else z
            draws[entry.name][start : start + _AT_ONCE] = entry.value + entry.u * standard
    return draws


def copula_warnings(inputs: list[Input], correlation: Array) -> list[str]:
    """The warnings of pairs of inputs whose distributions do not allow the correlation asked for."""
    mixing = _mixing(inputs, correlation)
    of_normals = mixing.T @ mixing
    drawn = np.choose(
        _rectangular_in_pair(inputs), [of_normals, of_normals * _MIXED, 6 / np.pi * np.arcsin(of_normals / 2)]
    )
    return [
        f"The draws of {inputs[i].name} and {inputs[j].name} have a correlation of {drawn[i, j]:.3f}, not "
        f"{correlation[i, j]:g}: their distributions allow no closer. Give correlated inputs the same distribution."
        for i, j in combinations(range(len(inputs)), 2)
        if inputs[i].u and inputs[j].u and abs(drawn[i, j] - correlation[i, j]) > _NOTICEABLE
    ]


def _mixing(inputs: list[Input], correlation: Array) -> Array:
    """The matrix that makes independent normal variables correlated: a square root of their correlation matrix."""
    choices = [correlation, (correlation / _MIXED).clip(-1, 1), 2 * np.sin(np.pi / 6 * correlation)]
    variances, axes = np.linalg.eigh(np.choose(_rectangular_in_pair(inputs), choices))
    root = (axes * np.sqrt(variances.clip(0))) @ axes.T
    return np.asarray(root / np.linalg.norm(root, axis=0))


def _rectangular_in_pair(inputs: list[Input]) -> Indices:
    """The number of rectangular distributions in each pair of inputs."""
    each = np.array([int(entry.distribution == "rectangular") for entry in inputs])
    return np.asarray(each[:, None] + each)
