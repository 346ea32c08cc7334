"""What-if studies, and the bundled examples. Internal: use `mouldtwin`."""
