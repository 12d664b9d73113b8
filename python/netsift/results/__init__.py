"""What an analysis returns, and the record of how it was run."""
