"""Running a timed plan day after day with whole cars, and searching for plans that then hold up."""
