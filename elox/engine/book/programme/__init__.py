"""What the ELO compliance programme watches as orders rest: lives and alerts (Rule 4703(m))."""
