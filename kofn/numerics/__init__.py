"""Mathematics that knows nothing of reliability. Each file stands alone, on the types in `arrays`.

`binomial` has tables of chances, `mean_life` a quadrature, `pareto` the filter for dominance, and
`highs` the solver of linear and integer programs.
"""
