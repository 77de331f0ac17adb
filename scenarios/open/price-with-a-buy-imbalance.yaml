title: With a buy imbalance, the series opens at the highest of the best prices
rule: 21.7(e)
clock: 09:00:00
steps:
  - away: 1.00 x 1.20
  - house: {side: sell, quantity: 10, price: 1.05}
  - order: {Side: buy, OrderQty: 20, Price: 1.15}
  - clock: 09:30:00
  - expect: {ExecType: partial_fill, LastShares: 10, LastPx: 1.15}
  - expect_series: {state: open, bid: 1.15}
