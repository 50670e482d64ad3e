"""The rules that networks need, as plain data."""
