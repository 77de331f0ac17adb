title: An MOC order that a Straddle State holds to the close is cancelled
rule: 21.1(f)(8)
steps:
  - away: 1.00 x 1.10
  - order: {Side: buy, OrderQty: 5, TimeInForce: at_the_close}
  - luld: straddle
  - clock: 15:59:59
  - expect: nothing
  - clock: 16:00:00
  - expect: {ExecType: cancelled, CumQty: 0}
