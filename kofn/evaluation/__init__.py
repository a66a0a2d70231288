"""How good is this design?"""
