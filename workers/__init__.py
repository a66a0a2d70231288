"""Everything that happens to a job after it is accepted. docs/jobs.md says why none is lost.

Follow a job: `store` keeps it, `broker` wakes a pool process, `tasks` and `runner` solve it, and
`webhooks` tells its owner. `watchdog` (through `slots`) and `sweeper` recover it from faults.
`worker` wires all this together, from `settings`.
"""
