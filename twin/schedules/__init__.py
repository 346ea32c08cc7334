"""Timed schedules: those made elsewhere, our own exported logs, and the floor's record."""
