"""Networks: reduced where they are series or parallel, and swept where they are not."""
