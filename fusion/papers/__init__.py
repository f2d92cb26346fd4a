"""The experiments of each publication."""
