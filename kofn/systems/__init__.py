"""What a system is, and its chance of working.

    spec/          the fields that users write
    models/        one subsystem: from its units' data to its chance of working
    structures/    from the subsystems' chances to the system's, where it is no plain series
    evaluator      joins the two into an *index*: reliability, availability, MTTF or performance

`checks` finds the faults in a system, `costs` what it uses, and `design` and `warnings` report.

These words are used throughout kofn:

    hazard     the cumulative hazard, −ln R; for any other index, −ln of that. Lower is better,
               and the hazards of a series add up.
    chances    the probabilities of working and of failing, both kept, as either may be tiny
    group      a subsystem: redundant units, of which k must work
    build      one way to make a group: how many of each unit, and whether the spares run or wait.
               A *design* is a build for every group.
    point      a column in an array of chances: a time, a level of demand, a run or a design
"""
