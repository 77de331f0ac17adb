title: With no bid and an offer above 0.50, a market sell is rejected
rule: 21.17(e)
steps:
  - away: {ask: 0.51}
  - order: {Side: sell, OrderQty: 5}
  - expect: {ExecType: rejected, Text: "[21.17(e)]"}
