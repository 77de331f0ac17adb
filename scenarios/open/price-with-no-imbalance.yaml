title: With no imbalance, the series opens at the price nearest the collar's midpoint
rule: 21.7(e)
clock: 09:00:00
steps:
  - away: 1.00 x 1.20
  - house: {side: sell, quantity: 10, price: 1.05}
  - order: {Side: buy, OrderQty: 10, Price: 1.15}
  - clock: 09:30:00
  - expect: {ExecType: fill, LastPx: 1.10, TradeLiquidityIndicator: rotation}
