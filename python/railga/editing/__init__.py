"""What is done to a finished plan: following changed traffic, edits in a planner's words, and suggestions."""
