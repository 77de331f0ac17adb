title: A held order can be replaced and cancelled
rule: 21.1(f)(7)
steps:
  - away: 1.00 x 1.10
  - order: {ClOrdID: A, Side: buy, OrderQty: 5, Price: 1.05, TimeInForce: at_the_close}
  - replace: {ClOrdID: B, OrigClOrdID: A, OrderQty: 8, Price: 1.10}
  - expect: {ExecType: replaced, LeavesQty: 8}
  - cancel: B
  - expect: {ExecType: cancelled, OrigClOrdID: B}
  - clock: 16:00:00
  - expect: nothing
