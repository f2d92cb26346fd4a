"""What notebooks/tantawi_2012.ipynb computes."""
