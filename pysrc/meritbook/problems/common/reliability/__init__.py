"""The probability of capacity being out, shared by `size`, `adequacy` and `expand`."""
