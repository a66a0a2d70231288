"""One module for each command of `kofn`, and what several of them share.

`serve`, `api`, `worker` and `secret` share `hosting`. `solve` and `submit` go through
`job_options`, `job_input` (with `job_goal`), `job_progress`, `job_output` and `job_exits`, in
that order. `submit` talks to a service through `kofn.client`.
"""
