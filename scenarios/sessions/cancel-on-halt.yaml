title: Cancel on halt takes a resting Day order, and spares GTC and held orders
rule: 21.7(g)
config: ../venue.toml
session: CAREFUL
steps:
  - order: {ClOrdID: DAY, Side: buy, OrderQty: 1, Price: 1.05}
  - order: {ClOrdID: GTC, Side: buy, OrderQty: 1, Price: 1.00, TimeInForce: gtc}
  - order: {ClOrdID: LOC, Side: buy, OrderQty: 1, Price: 1.00, TimeInForce: at_the_close}
  - halt
  - expect: {ClOrdID: DAY, ExecType: cancelled, Text: "H:"}
