"""`/metrics`, as Prometheus's own parser reads it."""

from prometheus_client.parser import text_string_to_metric_families

from elox.protocols import ouch42


async def scrape(venue):
    async with venue.http.get(venue.url("/metrics")) as response:
        assert response.content_type == "text/plain"
        families = text_string_to_metric_families(await response.text())
    return {(sample.name, *sample.labels.values()): sample.value for family in families for sample in family.samples}


async def test_counts_follow_what_a_client_does(venue):
    before = await scrape(venue)
    client = await venue.ouch()
    client.enter("buy", 300, "AAPL", "11.00")
    client.enter("sell", 100, "AAPL", "11.00")
    await client.expect(ouch42.Rejected, client.enter("buy", 100, "NOSUCH", "11.00"))
    after = await scrape(venue)
    changes = {key: value - before.get(key, 0) for key, value in after.items() if "batch" not in key[0]}
    assert {key: change for key, change in changes.items() if change} == {
        ("elox_commands_total",): 4,  # The login opened a port.
        ("elox_feed_messages_total",): 2,
        ("elox_trades_total",): 1,
        ("elox_traded_shares_total",): 100,
        ("elox_messages_received_total", "ouch42:OUCH"): 3,
        ("elox_messages_sent_total", "ouch42:OUCH"): 6,  # Start of day, two accepted, two executed, one rejected.
        ("elox_orders_rejected_total", "symbol"): 1,
        ("elox_connections", "ouch42"): 1,
        ("elox_open_orders",): 1,
    }
    assert before["elox_orders_rejected_total", "symbol"] == 0


async def test_histograms_are_cumulative_with_inclusive_bounds(venue):
    stats = venue.exchange.core.sequencer.stats
    before = await scrape(venue)
    for size in (1, 3, 4, 10**6):
        stats.batch_commands.add(size)
    stats.batch_microseconds.add(100)
    after = await scrape(venue)

    def added(name, *bounds):
        return [after[f"{name}_bucket", bound] - before[f"{name}_bucket", bound] for bound in bounds]

    assert added("elox_batch_commands", "0.0", "1.0", "3.0", "7.0", "+Inf") == [0, 1, 2, 3, 4]
    assert added("elox_batch_latency_seconds", "6.4e-05", "0.000128") == [0, 1]


async def test_a_clients_name_stays_a_label(venue):
    user = 'A"} 9 \\n{'
    await venue.fix(user)
    assert ("elox_messages_received_total", f"fix:{user}") in await scrape(venue)


async def test_metrics_need_the_token(venues):
    venue = await venues.start(control={"token": "secret"})
    await venue.get("/metrics", status=401)
