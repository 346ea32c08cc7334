"""Read event logs, timed schedules, counts and filled-in dispatch workbooks."""
