title: Before the open nothing trades, and IOC orders are rejected
rule: 21.7
clock: 09:00:00
steps:
  - away: 1.00 x 1.20
  - house: {side: sell, quantity: 10, price: 1.05}
  - order: {Side: buy, OrderQty: 10, Price: 1.15}
  - order: {Side: buy, OrderQty: 10, Price: 1.15, TimeInForce: ioc}
  - expect: {ExecType: rejected}
  - expect_series: {state: queuing, opening_price: 1.10, opening_size: 10}
