"""From one stage of planning to the next. Each stage is a module with a function `derive`."""
