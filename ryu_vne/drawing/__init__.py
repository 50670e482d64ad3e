"""Pictures of substrates and embeddings."""
