"""A recorded market, played into the live one."""
