"""From subsystems to *menus*: for each, a row for every way to build it that could matter.

`catalog` puts the units on offer in arrays. `listing` and `mixtures` turn those into `options`,
which know what each row stands for. The searches are given only the numbers, as `menus`.
Where mixtures are too many to list, `pricing` finds them as they are wanted.
"""
