title: A Book Only IOC order trades only if its minimum quantity is there
steps:
  - house: {side: sell, quantity: 3, price: 1.00}
  - order: {Side: buy, OrderQty: 10, Price: 1.05, MinQty: 5, TimeInForce: ioc, RoutingInst: B}
  - expect: {ExecType: cancelled, CumQty: 0}
  - house: {side: sell, quantity: 2, price: 1.05}
  - order: {Side: buy, OrderQty: 10, Price: 1.05, MinQty: 5, TimeInForce: ioc, RoutingInst: B}
  - expect: {LastShares: 3}
  - expect: {LastShares: 2}
  - expect: {ExecType: cancelled, CumQty: 5}
