title: With no bid and an offer of 0.50 or less, a market sell rests at the lowest tick
rule: 21.17(e)
steps:
  - away: {ask: 0.50}
  - order: {Side: sell, OrderQty: 5}
  - expect: {ExecType: restated, OrdType: limit, Price: 0.01}
  - expect_series: {ask: 0.01}
