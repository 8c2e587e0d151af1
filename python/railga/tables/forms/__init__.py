"""The forms of an instance or a plan: CSV folders, workbooks and JSON."""
