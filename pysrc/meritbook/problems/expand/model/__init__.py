"""The mixed-integer programs: one for investment, and one for running the fleet in each mode."""
