"""Our own format: its keys, and the way to the model and back."""
