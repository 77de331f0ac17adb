title: BZX elects LOC and MOC orders in the same way
rule: 21.1(f)(7)
venue: bzx
steps:
  - away: 1.00 x 1.20
  - order: {ClOrdID: LOC, Side: sell, OrderQty: 8, Price: 1.10, TimeInForce: at_the_close}
  - order: {ClOrdID: MOC, Side: buy, OrderQty: 5, TimeInForce: at_the_close, session: BROKER2}
  - clock: 15:57:00
  - expect: {ClOrdID: LOC, ExecType: partial_fill, LastShares: 5, LastPx: 1.10}
  - expect: {ClOrdID: MOC, ExecType: fill, session: BROKER2}
  - clock: 16:00:00
  - expect: {ClOrdID: LOC, ExecType: cancelled, CumQty: 5}
