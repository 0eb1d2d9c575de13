"""Many small symmetric systems at once.

LAPACK spends longer on starting a 16 × 16 system than on solving it, and takes locks that make
threads queue. Here the systems lie along the last axis, so each step is one array operation.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import lapack

from .arrays import Floats

_JITTER = 1e-11  # of the largest diagonal entry: enough for samples that all but coincide
_LARGEST_UNROLLED, _LARGEST_INVERTED = 32, 44
_ONE_THREAD = 2**18  # multiplications: OpenBLAS shares out a product that has more


def cholesky(matrices: Floats) -> Floats:
    """Turn the lower triangles of ``matrices (k, k, s)`` into their Cholesky factors, in place."""
    floor = _jitter(matrices)
    for j in range(len(matrices)):
        column = matrices[j:, j]
        column -= np.einsum("ijs,js->is", matrices[j:, :j], matrices[j, :j])
        np.sqrt(np.maximum(column[0], 0.0) + floor, out=column[0])
        column[1:] /= column[0]
    return matrices


def forward(factors: Floats, right: Floats) -> Floats:
    """Solve ``L y = right (k, v, s)`` in place, for lower triangular ``factors (k, k, s)``."""
    for i in range(len(factors)):
        right[i] -= np.einsum("js,jvs->vs", factors[i, :i], right[:i])
        right[i] /= factors[i, i]
    return right


def backward(factors: Floats, right: Floats) -> Floats:
    """Solve ``Lᵀ x = right`` in place. The arguments are as for ``forward``."""
    for i in reversed(range(len(factors))):
        right[i] -= np.einsum("js,jvs->vs", factors[i + 1 :, i], right[i + 1 :])
        right[i] /= factors[i, i]
    return right


def solve(matrices: Floats, right: Floats, *, definite: bool = True) -> Floats:
    """Return the solutions ``(k, v, s)`` of ``matrices (k, k, s)`` for ``right (k, v, s)``.

    The matrices are symmetric, and only their lower triangles are read. Both inputs are spoilt.
    """
    if not definite or len(matrices) > _LARGEST_UNROLLED:
        return _solve_by_lapack(matrices, right)
    factors = cholesky(matrices)
    return backward(factors, forward(factors, right))


def invert(matrices: Floats, *, definite: bool = True) -> Floats:
    """Return the inverses ``(k, k, s)``. The argument is as for ``solve``."""
    if not definite or len(matrices) > _LARGEST_UNROLLED:
        identity = np.broadcast_to(np.eye(len(matrices))[:, :, None], matrices.shape)
        return _solve_by_lapack(matrices, identity)
    inverse = cholesky(matrices)
    for j in reversed(range(len(inverse))):  # the factor's corner becomes the inverse's
        pivot = -1 / inverse[j, j]
        column = inverse[j + 1 :, j] * pivot
        row = np.einsum("abs,bs->as", inverse[j + 1 :, j + 1 :], column)
        inverse[j + 1 :, j] = inverse[j, j + 1 :] = row
        inverse[j, j] = pivot * pivot + np.einsum("as,as->s", row, column)
    return inverse


def invert_large(matrix: Floats) -> tuple[Floats, float]:
    """Return the inverse and log determinant of one definite ``matrix (n, n)``, which is spoilt."""
    factor = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True)[0]
    log_determinant = 2 * float(np.log(factor.diagonal()).sum())
    lower = lapack.dpotri(factor, lower=True, overwrite_c=True)[0]
    inverse = lower + lower.T
    inverse.flat[:: len(inverse) + 1] /= 2
    return inverse, log_determinant


def inverse_roots(matrices: Floats) -> Floats:
    """Return R ``(s, n, n)`` such that RᵀR is the inverse of each definite matrix ``(s, n, n)``.

    R is the inverse of the Cholesky factor, found by halves. Given a whole matrix, LAPACK would
    start threads of its own that fight with ours.
    """
    half = matrices.shape[1] // 2
    if 2 * half <= _LARGEST_INVERTED:
        factors = (lapack.dpotrf(matrix, lower=True)[0] for matrix in matrices)
        return np.array([lapack.dtrtri(factor, lower=True)[0] for factor in factors])
    roots = np.zeros(matrices.shape)
    upper = roots[:, :half, :half] = inverse_roots(matrices[:, :half, :half])
    across = product(matrices[:, half:, :half], upper.swapaxes(1, 2))
    rest = matrices[:, half:, half:] - product(across, across.swapaxes(1, 2).copy())
    lower = roots[:, half:, half:] = inverse_roots(rest)
    roots[:, half:, :half] = product(-lower, product(across, upper))
    return roots


def product(left: Floats, right: Floats) -> Floats:
    """Return ``left (..., m, k) @ right (..., k, n)``, in parts that BLAS leaves on one thread."""
    if 1 in (left.shape[-2], right.shape[-1]):  # it shares out far smaller products with a vector
        return np.einsum("...mk,...kn->...mn", left, right)
    step = max(1, _ONE_THREAD // (right.shape[-2] * right.shape[-1]))
    if left.shape[-2] <= step:
        return left @ right
    stack = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
    found = np.empty((*stack, left.shape[-2], right.shape[-1]), np.result_type(left, right))
    for at in range(0, left.shape[-2], step):
        np.matmul(left[..., at : at + step, :], right, out=found[..., at : at + step, :])
    return found


def _solve_by_lapack(matrices: Floats, right: Floats) -> Floats:
    lower = np.tril(np.moveaxis(matrices, -1, 0))
    full = lower + np.triu(lower.swapaxes(1, 2), 1)
    full += _jitter(matrices)[:, None, None] * np.eye(len(matrices))
    return np.moveaxis(np.linalg.solve(full, np.moveaxis(right, -1, 0)), 0, -1)


def _jitter(matrices: Floats) -> Floats:
    return _JITTER * np.abs(np.einsum("iis->is", matrices)).max(axis=0, initial=1e-200)
