"""What the problems share: yards, links, shipments, their times, and the figures of a plan."""
