title: An LOC order is held, and enters the book three minutes before the close
rule: 21.1(f)(7)
clock: 15:00:00
steps:
  - away: 1.00 x 1.20
  - house: {side: sell, quantity: 4, price: 1.10}
  - order: {ClOrdID: LOC, Side: buy, OrderQty: 10, Price: 1.10, TimeInForce: at_the_close}
  - expect: {ExecType: accepted, ClOrdID: LOC}
  - clock: 15:56:59.999
  - expect: nothing
  - expect_series: {held: 1, bid: 1.00}
  - clock: 15:57:00
  - expect: {ExecType: partial_fill, LastShares: 4, LastPx: 1.10, LeavesQty: 6}
  - expect_series: {held: 0, bid: 1.10}
  - clock: 16:00:00
  - expect: {ExecType: cancelled, ClOrdID: LOC, CumQty: 4, LeavesQty: 0}
