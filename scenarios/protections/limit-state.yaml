title: A Limit State rejects market orders and leaves limit orders alone
rule: 21.1(d)(5)
steps:
  - away: 1.00 x 1.10
  - luld: limit
  - order: {Side: buy, OrderQty: 1}
  - expect: {ExecType: rejected, Text: "[21.1(d)(5)]"}
  - order: {Side: buy, OrderQty: 1, Price: 1.10}
  - expect: {ExecType: fill}
