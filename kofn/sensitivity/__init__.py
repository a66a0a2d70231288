"""Does the best design survive doubtful data? A Monte Carlo study of the optimum.

The *inner problem* is the allocation or total-cost problem under study. Its *nominal* design is the
best for the data as given. A *run* solves it again with a random *factor* on each varied input.

`spec`, `problem` and `result` are as in every kind. `solver` takes a study through:

    inputs/    which numbers vary, their draws, and each run's units
    inner/     each kind of inner problem: solving it, and assessing a design, under those draws
    runs/      solving the runs, storing them, and the search for a robust design
    answer/    the statistics, and the result
"""
