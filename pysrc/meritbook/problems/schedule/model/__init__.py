"""The PuLP model: one function per family of rules, named as in docs/schedule.md."""
