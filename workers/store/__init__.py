"""The job records in Redis. Every change is one Lua script, and so all or nothing.

Read `jobs` (the owner's side), `steps` (the worker's), `outbox` and `health`, each beside its Lua
file; common.lua has what those share. `connection`, `records` and `notices` serve them.
"""
