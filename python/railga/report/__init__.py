"""A plan for people: one self-contained HTML page, and a short display for notebooks. Knows no problem."""
