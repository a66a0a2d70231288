"""`python -m service` is the `kofn` command. `kofn serve` starts its parts this way."""

from service.cli import main

main(prog_name="kofn")
