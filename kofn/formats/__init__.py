"""Files in: JSON and parts lists."""
