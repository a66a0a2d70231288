"""Tells a client that its job has ended, by the Standard Webhooks specification.

`courier` decides what to send and when to try again. `sending` makes one attempt.
"""
