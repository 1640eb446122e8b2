"""Scheme (3.10) as a literal recursion over the full tree: slow, gridless, and the solver's oracle.

It shares no code with the package. A law is a list of (point, probability) pairs.
"""

import math

import numpy as np


def trinomial(low, high):
    return [[(-1, s**2 / 2), (0, 1 - s**2), (1, s**2 / 2)] for s in (low, high)]


def gauss_hermite(nodes, low, high):
    roots, weights = np.polynomial.hermite.hermgauss(nodes)  # the physicists' rule, as in the paper
    return [
        [
            (s * math.sqrt(2) * x, w / math.sqrt(math.pi))
            for x, w in zip(roots, weights, strict=True)
        ]
        for s in (low, high)
    ]


def tree_value(problem, laws, x, steps, n=0):
    if n == steps:
        return problem.terminal(x)
    dt = problem.horizon / steps
    best = {"max": max, "min": min}

    def outcome(a, law):
        b, sigma, h, f, c = (
            np.array(given(n * dt, x, a) if callable(given) else given, dtype=float)
            for given in (
                problem.drift,
                1.0 if problem.diffusion is None else problem.diffusion,
                problem.qv_drift,
                problem.running,
                problem.discount,
            )
        )
        expected = 0.0
        for xi, chance in law:
            moved = x + b * dt + sigma * math.sqrt(dt) * xi + h * dt * xi**2
            expected += chance * tree_value(problem, laws, moved, steps, n + 1)
        return f * dt + math.exp(-c * dt) * expected

    return best[problem.controller](
        best[problem.nature](outcome(a, law) for law in laws) for a in problem.controls or [0.0]
    )
