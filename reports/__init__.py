"""Logs, charts, pages and tables. Draws results and computes none. Internal: use `mouldtwin`."""
