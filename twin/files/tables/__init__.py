"""The one reader of tables, for shops, schedules and floor logs: file -> grid -> sheet -> values."""
