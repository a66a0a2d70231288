"""From the rows that were found to the fields of a result.

`figures` describes a design, `baseline` the one before it, `infeasible` says why there is none, and
`warnings` says what may mislead. `frontier` and `working` are added on request.
"""
