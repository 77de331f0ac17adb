title: All displayed size at a price trades before any reserve
steps:
  - order: {ClOrdID: RESERVE, Side: sell, OrderQty: 20, Price: 1.00, MaxFloor: 5}
  - order: {ClOrdID: PLAIN, Side: sell, OrderQty: 5, Price: 1.00}
  - house: {side: buy, quantity: 12, price: 1.00}
  - expect: {ClOrdID: RESERVE, LastShares: 5}
  - expect: {ClOrdID: PLAIN, LastShares: 5}
  - expect: {ClOrdID: RESERVE, LastShares: 2, LeavesQty: 13}
