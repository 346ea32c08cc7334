"""Calendars, working time and dates."""
