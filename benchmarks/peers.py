"""The four peers. Each takes an equation and a number of steps, and gives v(0, ·) at the nodes."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.linalg.lapack import dgtsv
from scipy.sparse import csr_array

from .equations import Equation
from .timing import Array

_POLICY_TOLERANCE = 1e-7


def _step_weights(stencil: Array, dt: float) -> Array:
    weights = stencil * dt
    weights[1] += 1
    return weights


def explicit(equation: Equation, steps: int) -> Array:
    """Euler's method with central differences, in as few numpy calls a step as we could find."""
    dt, best = equation.horizon / steps, np.maximum if equation.sign > 0 else np.minimum
    padded = np.zeros(equation.nodes.size + 2)
    values = padded[1:-1]
    values[:] = equation.terminal()
    weights = _step_weights(equation.stencil(), dt)
    if weights.shape[1:] == (2, 1) and equation.reflecting and equation.reward is None:
        low, high = weights[:, :, 0].T.copy()
        for _ in range(steps):
            padded[0], padded[-1] = padded[1], padded[-2]
            best(np.correlate(padded, low), np.correlate(padded, high), out=values)
        return values
    weights = _step_weights(equation.closed_stencil(), dt)
    neighbours = sliding_window_view(padded, values.size)
    reward = None if equation.reward is None else equation.reward * dt
    for _ in range(steps):
        outcomes = np.einsum("jcn,jn->cn", weights, neighbours)
        if reward is not None:
            outcomes += reward
        best.reduce(outcomes, out=values)
    return values


def implicit(equation: Equation, steps: int, grading: float = 1.0) -> Array:
    """BDF2 with policy iteration and LAPACK's tridiagonal solver.

    The time left after n steps grows as n to the power `grading`, to resolve kinks in g.
    """
    weights, size = equation.closed_stencil(), equation.nodes.size
    reward = np.zeros(weights.shape[1:]) if equation.reward is None else equation.reward
    flat, columns = np.vstack([weights.reshape(3, -1), reward.ravel()]), np.arange(size)
    padded = np.zeros(size + 2)
    neighbours = sliding_window_view(padded, size)
    signed_weights, signed_reward = equation.sign * weights, equation.sign * reward

    def improve(values: Array) -> NDArray[np.intp]:
        padded[1:-1] = values
        return (np.einsum("jcn,jn->cn", signed_weights, neighbours) + signed_reward).argmax(axis=0)

    values = older = equation.terminal()
    policy, previous_dt = improve(values), np.inf
    for start, end in pairwise(equation.horizon * np.linspace(0, 1, steps + 1) ** grading):
        dt = end - start
        ratio = dt / previous_dt  # zero at first, which gives the implicit Euler step
        lead = (1 + 2 * ratio) / (1 + ratio) / dt
        known = -(1 + ratio) / dt * values + ratio**2 / (1 + ratio) / dt * older
        older, previous_dt = values, dt
        for _ in range(50):
            below, middle, above, gain = flat.take(policy * size + columns, axis=1)
            guess, values = values, dgtsv(below[1:], middle - lead, above[:-1], known - gain)[3]
            used, policy = policy, improve(values)
            if (used == policy).all() or abs(values - guess).max() < _POLICY_TOLERANCE:
                break
    return values


def quantecon(equation: Equation, steps: int) -> Array:
    """The explicit scheme as a Markov chain, in the sparse form of `DiscreteDP`."""
    from quantecon.markov import DiscreteDP, backward_induction

    dt, size = equation.horizon / steps, equation.nodes.size
    beta = 1 - equation.discount * dt
    chances = _step_weights(equation.closed_stencil(), dt).T / beta  # (nodes, choices, 3)
    choices = chances.shape[1]
    states, actions = np.divmod(np.arange(size * choices), choices)
    targets = (states[:, None] + [-1, 0, 1]).clip(0, size - 1).ravel()
    starts = np.arange(0, targets.size + 1, 3)
    moves = csr_array((chances.ravel(), targets, starts), (states.size, size))
    reward = np.zeros(states.size) if equation.reward is None else dt * equation.reward.T.ravel()
    chain = DiscreteDP(equation.sign * reward, moves, beta, states, actions)
    values, _ = backward_induction(chain, steps, equation.sign * equation.terminal())
    return equation.sign * values[0]


def compile_py_pde(equation: Equation, steps: int) -> Callable[[], Array]:
    """The explicit scheme in py-pde with numba. It compiles for each grid, so that is set apart."""
    import pde

    nodes, half, size = equation.nodes, equation.spacing / 2, equation.nodes.size
    grid = pde.CartesianGrid([(nodes[0] - half, nodes[-1] + half)], size)
    ends = {"derivative" if equation.reflecting else "curvature": 0}
    sign, discount, choices = equation.sign, equation.discount, len(equation.variance)
    has_drift = bool(equation.drift.any())
    spread, drift, reward = (
        sign * part * np.ones((choices, size))
        for part in (
            equation.variance / 2,
            equation.drift,
            0 if equation.reward is None else equation.reward,
        )
    )

    class Bellman(pde.PDEBase):
        def evolution_rate(self, state: pde.ScalarField, t: float = 0) -> pde.ScalarField:
            gains = spread * state.laplace(ends).data + drift * state.gradient(ends).data + reward
            return pde.ScalarField(grid, sign * gains.max(axis=0) - discount * state.data)

        def make_evolution_rate(
            self, state: pde.ScalarField, backend: object
        ) -> Callable[[Array, float], Array]:
            laplace = grid.make_operator("laplace", ends, backend=backend)
            gradient = grid.make_operator("gradient", ends, backend=backend)

            def rate(values: Array, t: float) -> Array:
                bend = laplace(values)
                slope = gradient(values)[0] if has_drift else bend
                best = np.full(size, -np.inf)
                for c in range(choices):
                    for i in range(size):
                        gain = spread[c, i] * bend[i] + drift[c, i] * slope[i] + reward[c, i]
                        best[i] = max(best[i], gain)
                for i in range(size):
                    best[i] = sign * best[i] - discount * values[i]
                return best

            return rate

    state = pde.ScalarField(grid, equation.terminal())
    solver = pde.EulerSolver(Bellman(), backend="numba", adaptive=False)
    stepper = solver.make_stepper(state, equation.horizon / steps)

    def run() -> Array:
        state.data[:] = equation.terminal()
        stepper(state, 0.0, equation.horizon)
        return state.data.copy()

    run()
    return run
