"""Embedding algorithms."""
