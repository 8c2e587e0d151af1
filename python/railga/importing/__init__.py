"""From a planner's own files to an instance, by a recipe. `running` is the way in."""
