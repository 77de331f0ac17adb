title: A halt queues the book, and the class reopens by rotation
rule: 21.7(g)
steps:
  - away: 1.00 x 1.20
  - order: {Side: buy, OrderQty: 10, Price: 1.15}
  - halt: {regulatory: no}
  - house: {side: sell, quantity: 10, price: 1.05}
  - expect_series: halted
  - resume
  - expect: {ExecType: fill, LastPx: 1.10, TradeLiquidityIndicator: rotation}
