"""The work that is shared out among processes.

`solving` solves runs, `robust` searches for a robust design, and `storage` packs what they find.
"""
