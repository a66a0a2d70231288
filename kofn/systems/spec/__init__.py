"""The fields that describe a system. Read `subsystem`, then `structure`, then `system`."""
