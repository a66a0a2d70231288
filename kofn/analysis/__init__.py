"""One typed account of an answer, which the reports and the exports only put into words.

    account           `analyse` gives the `Analysis` of any problem and its result
    design            one design of a system: its index, its weak spots and its cut sets
    changes           what it takes to get from the baseline to the chosen design
    alternatives      the designs around the answer, such as a frontier that nobody asked for
    comparison        the figures by which any two answers can be set against each other
    earlier_releases  corrects what a stored result says falsely

What a result does not hold is worked out on demand, and that work is bounded by counts and never
by the clock. So the same job always has the same analysis.
"""
