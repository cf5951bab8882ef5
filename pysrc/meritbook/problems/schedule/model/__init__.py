"""The mixed-integer model of a case. `formulation` lists its features; each is one module here."""
