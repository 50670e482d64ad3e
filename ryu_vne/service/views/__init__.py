"""What the API answers with, made from the parts that own the facts. Views only read."""
