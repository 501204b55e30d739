"""NOW-23: the liquidity flags that tell a reserve's fills, and the pre-market's, from the rest."""

from typing import Final

from elox.engine.book.levels import Slice
from elox.engine.book.market import PRE_MARKET, Market
from elox.engine.model.reasons import Liquidity

_PRE_MARKET: Final = {
    Liquidity.ADDED: Liquidity.ADDED_PRE_MARKET,
    Liquidity.ADDED_POST_ONLY: Liquidity.ADDED_PRE_MARKET,
    Liquidity.JOINED_NBBO: Liquidity.ADDED_PRE_MARKET,
    Liquidity.ADDED_HIDDEN: Liquidity.ADDED_HIDDEN_PRE_MARKET,
    Liquidity.IMPROVED_NBBO: Liquidity.IMPROVED_NBBO_PRE_MARKET,
    Liquidity.REMOVED: Liquidity.REMOVED_PRE_MARKET,
}


def of_resting(market: Market, part: Slice, flag: Liquidity) -> Liquidity:
    return Liquidity.ADDED_FROM_RESERVE if part.order.profile.reserve and not part.shown else by_phase(market, flag)


def by_phase(market: Market, flag: Liquidity) -> Liquidity:
    return _PRE_MARKET.get(flag, flag) if market.phase == PRE_MARKET else flag
