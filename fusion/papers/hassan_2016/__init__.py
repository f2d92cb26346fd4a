"""What notebooks/hassan_2016.ipynb computes and draws."""
