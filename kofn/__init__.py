"""How much redundancy, and where?"""
