"""Why an order was treated as it was, from the journal."""
