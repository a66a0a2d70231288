"""Allocation where hazards add: a series judged by reliability or availability."""
