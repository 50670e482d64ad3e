"""Reading text, whatever the format: encodings, JSON and YAML, numbers, names, limits and error messages."""
