"""The workbench: kofn in a browser."""
