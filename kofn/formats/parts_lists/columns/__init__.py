"""What each column is read as, and its values."""
