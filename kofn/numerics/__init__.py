"""Mathematics that knows nothing of reliability."""
