"""Any ECG matchers side by side. It follows no publication, so it has no published.py."""
