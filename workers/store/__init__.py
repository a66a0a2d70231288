"""The job records in Redis. Every change is one Lua script, and so all or nothing."""
