"""The plan book: a plan in the two lists that a railway keeps, its schedule of trains and its book of blocks."""
