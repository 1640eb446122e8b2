"""The two-state arithmetic Asian call, as a program of its own so that its memory can be read."""

import json

import numpy as np

import gsocp

SPOT, STRIKE, RATE, VOLATILITY, ACCURACY = 100.0, 100.0, 0.05, (0.1, 0.2), 1e-3

if __name__ == "__main__":
    # The states are the logarithm of the price, and the integral of the price over one year.
    problem = gsocp.Problem(
        horizon=1.0,
        volatility=VOLATILITY,
        terminal=lambda x: np.maximum(x[1] - STRIKE, 0),
        drift=lambda t, x, a: (RATE, np.exp(x[0])),
        diffusion=[1, 0],
        qv_drift=[-0.5, 0],
        discount=RATE,
    )
    result = gsocp.estimate(problem, [np.log(SPOT), 0], ACCURACY, progress=False)
    print(json.dumps([result.value, result.error, result.steps]))
