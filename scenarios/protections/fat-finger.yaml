title: A limit order too far through the NBBO is rejected
rule: 21.17(b)
steps:
  - away: 1.00 x 1.10
  - order: {Side: buy, OrderQty: 1, Price: 1.61}
  - expect: {ExecType: rejected, Text: "[21.17(b)]"}
  - order: {Side: buy, OrderQty: 1, Price: 1.60}
  - expect: {ExecType: fill, LastPx: 1.10}
