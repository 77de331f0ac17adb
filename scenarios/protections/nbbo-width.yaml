title: A market order is rejected when the NBBO is too wide
rule: 21.17(a)
steps:
  - away: 1.00 x 6.05
  - order: {Side: buy, OrderQty: 1}
  - expect: {ExecType: rejected, Text: "[21.17(a)]"}
  - away: 1.00 x 6.00
  - order: {Side: buy, OrderQty: 1}
  - expect: {ExecType: fill, LastPx: 6.00}
