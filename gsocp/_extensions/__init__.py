"""What the paper's scheme does not have, each as an operation around its step.

`model` evaluates the functions that state them, and hides control bounds that move. `walls` changes
what a step finds beyond a boundary, and `confine` repeats a step whose control would cross one.
`stopping` is a maximum after a step, and `events` are maps between two steps. `jumps` finds the
dates at which a coefficient jumps, which both methods treat like those of events.
"""
