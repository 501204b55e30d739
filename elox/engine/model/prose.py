"""Figures as the text of a refusal gives them."""

from elox.engine.model.units import DOLLAR


def dollars(price: int) -> str:
    whole, fraction = divmod(abs(price), DOLLAR)
    return f"{'-' if price < 0 else ''}{whole}.{f'{fraction:04}'.rstrip('0'):0<2}"
