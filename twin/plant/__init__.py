"""The shop as data, its checks, its index, and wear."""
