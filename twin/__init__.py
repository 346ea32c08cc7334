"""The shop and the plan as data, and what happens when one meets the other. Internal: use `mouldtwin`."""
