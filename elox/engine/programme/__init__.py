"""The ELO compliance programme (Rule 4703(m))."""
