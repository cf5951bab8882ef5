"""A long horizon, solved window by window and verified as a whole. docs/long-horizons.md has the method."""
