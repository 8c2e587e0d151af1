"""Linear and integer programs on HiGHS. Knows no problem."""
