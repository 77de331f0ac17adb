title: LOC and MOC orders enter the book in one sequence, by the time of receipt
rule: 21.1(f)(7)
steps:
  - away: 1.00 x 1.20
  - house: {side: sell, quantity: 1, price: 1.05}
  - house: {side: sell, quantity: 1, price: 1.06}
  - house: {side: sell, quantity: 1, price: 1.07}
  - order: {ClOrdID: FIRST, Side: buy, OrderQty: 1, Price: 1.10, TimeInForce: at_the_close}
  - order: {ClOrdID: SECOND, Side: buy, OrderQty: 1, TimeInForce: at_the_close}
  - order: {ClOrdID: THIRD, Side: buy, OrderQty: 1, Price: 1.15, TimeInForce: at_the_close}
  - clock: 15:57:00
  - expect: {ClOrdID: FIRST, LastPx: 1.05}
  - expect: {ClOrdID: SECOND, LastPx: 1.06}
  - expect: {ClOrdID: THIRD, LastPx: 1.07}
