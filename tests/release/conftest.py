# It is a script for the release to run, and no test.
collect_ignore = ["record_files.py"]
