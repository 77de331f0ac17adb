title: A Cboe symbol names a series, and a closing-only series takes no opening order
config: ../venue.toml
steps:
  - order: {Symbol: 00aB1x, Side: buy, OrderQty: 1, Price: 1.00}
  - expect_series: {bid: 1.00, series: AAPL190719C00200000}
  - order: {Symbol: 00ab1X, Side: buy, OrderQty: 1, Price: 1.00, OpenClose: open}
  - expect: {ExecType: rejected, Text: closing}
  - order: {Symbol: 00ab1X, Side: buy, OrderQty: 1, Price: 1.00, OpenClose: close}
  - order: {Symbol: 00ab1X, Side: buy, OrderQty: 1, Price: 1.05, Capacity: M, OpenClose: open}
  - expect_series: {bid: 1.05, series: AAPL190719C00205000}
