"""Linear and integer programs on HiGHS, kept within a time limit. Knows no problem."""
