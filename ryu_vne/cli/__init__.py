"""Commands and tables."""
