"""Mathematics that knows nothing of a problem's fields, on the types in `arrays`.

`chances` keeps a probability with its complement, `binomial` has tables of chances, `markov` solves
chains, `mean_life` is a quadrature, `pareto` the filter for dominance, and `highs` the solver of
linear and integer programs.
"""
