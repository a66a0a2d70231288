"""Series allocation beside HiGHS and RePyability."""
