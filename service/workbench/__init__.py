"""The workbench: kofn in a browser.

`routes` serves the page, and the JSON that `documents`, `field_help` and `typed_values` make for
it. The page is in assets/. It starts at main.js, and all that it does to a job is in state/.
"""
