title: An elected LOC order stands behind what already rests at its price
rule: 21.1(f)(7)
steps:
  - away: 1.00 x 1.20
  - order: {ClOrdID: LOC, Side: buy, OrderQty: 5, Price: 1.10, TimeInForce: at_the_close}
  - order: {ClOrdID: DAY, Side: buy, OrderQty: 5, Price: 1.10}
  - clock: 15:57:00
  - house: {side: sell, quantity: 7, price: 1.10}
  - expect: {ClOrdID: DAY, ExecType: fill, LastShares: 5}
  - expect: {ClOrdID: LOC, ExecType: partial_fill, LastShares: 2}
