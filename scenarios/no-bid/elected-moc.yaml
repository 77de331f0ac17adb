title: An MOC sell meets the no-bid rule when it is elected
rule: 21.17(e)
steps:
  - away: 1.00 x 1.10
  - order: {Side: sell, OrderQty: 5, TimeInForce: at_the_close}
  - away: {ask: 0.05}
  - clock: 15:57:00
  - expect: {ExecType: restated, OrdType: limit, Price: 0.01}
  - clock: 16:00:00
  - expect: {ExecType: cancelled}
