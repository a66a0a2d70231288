"""How results are shown to people. The view of a kind is the module named after it."""
