"""Proposes a reading of a table. Every guess of the importer is made here, and is marked as one."""
