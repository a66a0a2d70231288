"""From `vary` to the data of each run.

`draws` gives each input its factor, and `allocation` says which inputs an allocation has. `scaling`
applies the factors to the units, with `failure_data` for each way of saying how a unit fails.
"""
