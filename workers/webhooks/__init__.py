"""Tells a client that its job has ended, by the Standard Webhooks specification."""
