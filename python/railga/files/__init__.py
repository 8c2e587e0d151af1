"""Instances and plans from and to files. It picks the form and the problem; `railga.tables` does the rest."""
