title: An order trades only so far past the NBBO, rests there for two seconds, and is cancelled
rule: 21.17(d)
steps:
  - away: 0.90 x 1.50
  - house: {side: sell, quantity: 1, price: 1.00}
  - house: {side: sell, quantity: 1, price: 1.16}
  - order: {Side: buy, OrderQty: 2, Price: 1.20}
  - expect: {ExecType: partial_fill, LastPx: 1.00}
  - expect: {ExecType: restated, WorkingPrice: 1.15}
  - advance: 2
  - expect: {ExecType: cancelled, Text: "[21.17(d)]"}
