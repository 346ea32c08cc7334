"""Compiled local search. It only screens moves: the figures of a plan come from its replay."""
