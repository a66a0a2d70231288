"""What users touch: the command line, the HTTP API and the workbench.

Start at `cli` and `commands`. `app` joins `api` and `workbench` into one Flask app, which `server`
runs on the port that `listener` opens. `launcher` keeps a whole service running on one machine.
"""
