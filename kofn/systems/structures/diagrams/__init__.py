"""Binary decision diagrams.

`diagram` evaluates one. `sharing` makes one for a gate, in one of the `orders`, with `builder` for
the Boolean operations and `levels` for a gate that counts its failed parts.
"""
