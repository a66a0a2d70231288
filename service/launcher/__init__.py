"""`kofn serve`: Redis, the API and a worker on one machine, kept running.

`supervisor` starts `embedded_redis` and the other `children`. `demo` then sends them an example.
"""
