"""How a lab fails."""


class LabError(Exception):
    """The machine lacks something that the lab needs, or a part of the lab did not do as asked."""
