"""`solve`, `bound`, `check`, `compare` and `generate`, for any problem."""
