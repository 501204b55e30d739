"""Passing a run of unmet minimums in one step finds what passing them one by one would."""

from random import Random

from elox.engine.model import events


def test_an_ioc_fills_the_first_order_in_rank_whose_minimum_it_meets(market):
    random, resting = Random(1), {}  # By token: the price and the minimum, which is also the size.
    market.away("10.00", "12.00")
    for _ in range(1_500):
        if (step := random.random()) < 0.55:
            price, minimum = f"11.0{random.randrange(4)}", random.choice([0, 100, 200, 300, 900, 900, 900, 900])
            resting[market.buy(minimum or 100, price, hidden=True, min_quantity=minimum)] = price, minimum or 100
        elif step < 0.7 and resting:
            market.cancel(token := random.choice(list(resting)))
            del resting[token]
        else:
            left = shares = random.choice([100, 200, 300])
            expected = []
            for token, (_, size) in sorted(resting.items(), key=lambda item: -float(item[1][0])):
                if size <= left:
                    expected.append(token)
                    left -= resting.pop(token)[1]
            seller = market.sell(shares, "11.00", ioc=True)
            fills = [event.token for event in market.last if type(event) is events.Executed]
            assert [token for token in fills if token != seller] == expected
    assert len(resting) > 100
