"""What summaries and plots are made of."""
