"""The workbench: kofn in a browser.

`routes` serves the page, and the JSON that `documents` makes for it. The page is in assets/, and
starts at main.js.
"""
