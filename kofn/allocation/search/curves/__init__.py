"""Allocation for a series judged at many points at once: by MTTF, or against a demand curve."""
