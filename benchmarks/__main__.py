"""`python -m benchmarks [NAME...]` runs the named benchmarks, or all, each in its own process."""

import subprocess
import sys

NAMES = (
    "allocation",
    "fallbacks",
    "curves",
    "structures",
    "networks",
    "fault_trees",
    "plants",
    "safety_function",
    "total_cost",
    "sensitivity",
    "link_capacity",
    "dynamic_redundancy",
    "parts_lists",
    "start_up",
    "service",
    "webhooks",
    "soak",
)

if __name__ == "__main__":
    chosen = sys.argv[1:] or NAMES
    if unknown := set(chosen) - set(NAMES):
        sys.exit(f"There is no benchmark {', '.join(unknown)}; choose from {', '.join(NAMES)}.")
    failures = 0
    for name in chosen:
        print(f"## {name}\n", flush=True)
        failures += bool(subprocess.call([sys.executable, "-m", f"benchmarks.{name}"]))
    sys.exit(failures)
