"""The market's state, and the few operations that put shares on a book and take them off."""
