"""One module for each command of `kofn`."""
