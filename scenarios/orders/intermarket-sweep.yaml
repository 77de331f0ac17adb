title: An ISO trades here although the away market is better
steps:
  - away: 1.00 x 1.05
  - house: {side: sell, quantity: 5, price: 1.10}
  - order: {Side: buy, OrderQty: 5, Price: 1.10}
  - expect: {LastPx: 1.05, TradeLiquidityIndicator: routed}
  - order: {Side: buy, OrderQty: 5, Price: 1.10, ExecInst: intermarket_sweep}
  - expect: {LastPx: 1.10, TradeLiquidityIndicator: removed}
