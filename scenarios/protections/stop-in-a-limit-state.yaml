title: A stop order is not elected until the Limit State ends
rule: 21.1(d)(11)
steps:
  - away: 1.00 x 1.20
  - order: {Side: buy, OrderQty: 1, StopPx: 1.15}
  - luld: limit
  - last_sale: 1.15
  - away: 1.15 x 1.20
  - expect: nothing
  - luld: normal
  - expect: {ExecType: fill, LastPx: 1.20}
