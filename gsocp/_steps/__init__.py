"""Other implementations of the core's step, each tested against it.

`searching` works in blocks, finds the policies, and has `optimise` climb a continuum of controls.
`assembled`, `convolved` and `separable` are shortcuts for coefficients that repeat in time, and the
last writes the interpolant in one of the `bases`.
"""
