title: A strict session is held to the limits of a production port
session: STRICT1
steps:
  - order: {Side: buy, OrderQty: 25001, Price: 1.00}
  - expect: {ExecType: rejected, OrdRejReason: over_a_limit}
  - order: {Side: buy, OrderQty: 1, Price: 1.00, OrdType: limit_on_close}
  - expect: {ExecType: rejected}
  - order: {Side: buy, OrderQty: 25000, Price: 1.00, TimeInForce: gtc}
  - expect_series: {bid: 1.00}
  - logout  # which cancels all its orders
  - expect_series: {bid: absent}
