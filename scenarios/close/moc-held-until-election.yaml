title: An MOC order is held, and becomes a market order three minutes before the close
rule: 21.1(f)(8)
steps:
  - away: 1.00 x 1.20
  - house: {side: buy, quantity: 10, price: 1.05}
  - order: {Side: sell, OrderQty: 10, TimeInForce: at_the_close}
  - clock: 15:56:59.999
  - expect: nothing
  - clock: 15:57:00
  - expect: {ExecType: fill, LastShares: 10, LastPx: 1.05}
