"""What one cell may hold: text, ids, numbers, lists and times."""
