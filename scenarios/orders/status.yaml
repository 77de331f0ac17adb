title: A status request is answered with the order as it stands
steps:
  - order: {ClOrdID: A, Side: buy, OrderQty: 10, Price: 1.00}
  - house: {side: sell, quantity: 4, price: 1.00}
  - expect: {ExecType: partial_fill}
  - status: A
  - expect: {ExecTransType: status, OrdStatus: partially_filled, CumQty: 4, LeavesQty: 6}
