"""Calling the user's functions, with what the paper's problem does not have.

The `model` knows stopping, `walls`, `events` and control bounds that move, and leaves each call to
`calls`, which learns from `arguments` what a function wants. `changes` notices one that has
changed since. `equation` turns the coefficients into the terms of the HJB equation.
"""
