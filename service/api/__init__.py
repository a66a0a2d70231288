"""The routes of the HTTP API, and what they share.

The routes are in `jobs`, `files`, `webhooks` and `status`. They reach the store through `backend`,
ask `access` who is calling, and fail through `errors`. Each other module does one chore for them.
"""
