"""Allocation where risks add: a series judged by reliability or availability."""
