"""A scheduler's day around the solve: carry on from an earlier plan, plan again, ask why, and settle up.

`history` is what one run leaves to the next, and `carry_over` starts a case from it. `run` joins those,
`settlement`, `actual` and `load_range` to the plain solve. `why` is a solve of its own.
"""
