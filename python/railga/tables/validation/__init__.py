"""From raw tables to typed rows, with every fault on the way."""
