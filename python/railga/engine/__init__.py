"""What a problem is given, and what it must give: its contract, the job, the first plan, and HiGHS."""
