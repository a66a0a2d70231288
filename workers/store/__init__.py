"""The job records in Redis. Every change is one Lua script, and so all or nothing.

Read `submit` and `jobs` (the owner's side), `steps` (the worker's), `outbox`, `health` and
`restore`, each beside its Lua file; common.lua has what those share. `backup` and `upgrade` go over
every record. `connection`, `room`, `records` and `notices` serve them all.
"""
