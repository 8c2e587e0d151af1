"""The workbench: a plan in a browser, edited through the same functions that programs call.

`app` answers requests with the methods of `desk`, which changes a `workspace` and shows it through `views`.
"""
