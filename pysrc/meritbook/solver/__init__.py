"""The only code that touches HiGHS: gap, time limit, cancel, prices and conflicts."""
