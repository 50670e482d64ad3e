"""Admission, repair and quotas: the one writer of state."""
