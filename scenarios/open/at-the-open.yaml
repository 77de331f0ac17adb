title: What the rotation leaves of an At the Open order is cancelled
rule: 21.7
clock: 09:00:00
steps:
  - away: 1.00 x 1.20
  - house: {side: sell, quantity: 4, price: 1.10}
  - order: {Side: buy, OrderQty: 10, Price: 1.10, TimeInForce: at_the_open}
  - clock: 09:30:00
  - expect: {ExecType: partial_fill, LastShares: 4}
  - expect: {ExecType: cancelled, CumQty: 4}
