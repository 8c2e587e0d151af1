"""What railga needs of the operating system: files that are written whole, and child processes."""
