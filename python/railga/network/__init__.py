"""Track as the problems share it: arrays for the core, distances, routes, and the generators' invented railway."""
