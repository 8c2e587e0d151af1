"""What a planner asks of any plan beyond its cost: its figures, its cautions, and each yard's work."""
