"""The opening, closing and halt crosses (Rules 4752, 4753 and 4754)."""
