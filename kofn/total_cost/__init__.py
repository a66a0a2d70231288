"""The Suich-Patterson models: the redundancy that makes cost plus expected loss least."""
