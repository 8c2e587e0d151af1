"""A grid of scenarios, solved into one table and one chart. Knows no problem."""
