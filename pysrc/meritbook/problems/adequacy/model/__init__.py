"""The simulation: histories of outages, and the load that is lost in each.

The exact method is in `common/reliability`, since other problems use it too.
"""
