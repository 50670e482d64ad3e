"""The Ryu app."""
