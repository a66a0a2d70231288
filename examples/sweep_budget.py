"""Sweeps a budget over 1,000 jobs through a running service, and plots what each amount buys.

python examples/sweep_budget.py http://127.0.0.1:8000 sweep.png
"""

import os
import sys

import numpy as np
from matplotlib.figure import Figure

import kofn

url, picture = sys.argv[1:]
parts = [
    kofn.Subsystem(name=name, reliability=reliability, resources={"cost": cost})
    for name, reliability, cost in [("Pump", 0.9, 30), ("Valve", 0.8, 15), ("Sensor", 0.5, 20)]
]
budgets = np.linspace(65, 500, 1000).tolist()
results = kofn.Client(url, os.environ.get("KOFN_API_KEY")).solve_many(
    kofn.Allocation(subsystems=parts, maximize="reliability", budgets={"cost": budget})
    for budget in budgets
)

figure = Figure(layout="constrained")
axes = figure.add_subplot(xlabel="Budget", ylabel="Chance of failure", yscale="log")
axes.step(budgets, [result.unreliability for result in results], where="post")
figure.savefig(picture)
print(f"{sum(result.status == 'optimal' for result in results):,} optima are drawn in {picture}.")
