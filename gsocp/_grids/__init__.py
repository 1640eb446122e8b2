"""Placing a grid, running the scheme on it, and refining it.

`reach` finds where the chain can go, and `layout` puts `nodes` there: on the chain's `lattice` if
it has one, or else with a `grading` that suits the `loudness` of the noise. `terminal` puts g on
them, with care where it is `abrupt`. `sweep` runs the core's loop, and `refinement` repeats it
until the value settles, within a `budget`. `dated` and `corner` do for events and walls what
`terminal` does for g, and `derivatives` reads slopes off a finished sweep.
"""
