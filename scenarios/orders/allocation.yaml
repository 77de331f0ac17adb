title: At one price Customers fill first, and the rest share pro rata
rule: 21.8
steps:
  - order: {ClOrdID: A, Side: sell, OrderQty: 30, Price: 1.00, Capacity: firm}
  - order: {ClOrdID: B, Side: sell, OrderQty: 5, Price: 1.00, Capacity: customer}
  - order: {ClOrdID: C, Side: sell, OrderQty: 20, Price: 1.00, Capacity: market_maker}
  - order: {ClOrdID: D, Side: sell, OrderQty: 10, Price: 1.00, Capacity: firm}
  - house: {side: buy, quantity: 25, price: 1.00}
  - expect: {ClOrdID: B, LastShares: 5}
  - expect: {ClOrdID: A, LastShares: 10}
  - expect: {ClOrdID: C, LastShares: 7}
  - expect: {ClOrdID: D, LastShares: 3}
