"""Allocation for any structure, branching system or set of modes.

`search` first replaces each small module by one menu (`condensing`). If modules are left, they form
a `chain` that `decomposition` prices apart, or one `space` that `best_design` searches whole. Both
run `branch_and_bound` over `boxes` of designs, under the bound in `jensen`.

Where that does not end, `tabu_search` improves the design, and `frank_wolfe` and `cut_bound` the
bound. With several budgets, `surrogate` does both by merging them.
"""
