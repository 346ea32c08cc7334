"""The search for plans that trade penalty against utilisation. Internal: use `mouldtwin`."""
