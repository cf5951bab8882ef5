"""Which generator type a site should buy, and how many."""
