"""The cascade. Start with `cascade.py`."""
