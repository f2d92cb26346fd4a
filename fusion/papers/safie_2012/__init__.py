"""What notebooks/safie_2012.ipynb computes."""
