"""The benchmark suite. It drives fnf through its command line only."""
