title: On a half day the election is at 12:57
rule: 21.1(f)(7)
clock: 2019-07-03T12:00:00
steps:
  - away: 1.00 x 1.10
  - order: {Side: buy, OrderQty: 5, Price: 1.10, TimeInForce: at_the_close}
  - clock: 12:56:59
  - expect: nothing
  - clock: 12:57:00
  - expect: {ExecType: fill}
