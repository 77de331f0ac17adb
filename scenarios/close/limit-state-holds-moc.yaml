title: A Limit State holds MOC orders back until it ends, but not LOC orders
rule: 21.1(f)(8)
steps:
  - away: 1.00 x 1.10
  - order: {ClOrdID: MOC, Side: buy, OrderQty: 5, TimeInForce: at_the_close}
  - order: {ClOrdID: LOC, Side: buy, OrderQty: 5, Price: 1.10, TimeInForce: at_the_close}
  - luld: limit
  - clock: 15:57:00
  - expect: {ClOrdID: LOC, ExecType: fill}
  - clock: 15:59:00
  - expect_series: {held: 1}
  - luld: normal
  - expect: {ClOrdID: MOC, ExecType: fill, LastPx: 1.10}
