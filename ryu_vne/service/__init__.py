"""The use cases: admit, change, delete, repair, drain, tenants."""
