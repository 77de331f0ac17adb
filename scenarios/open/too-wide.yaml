title: A wide series waits while a Customer is inside its market, and opens once it narrows
rule: 21.7(e)(1)
clock: 09:00:00
steps:
  - away: 1.00 x 1.60
  - order: {Side: buy, OrderQty: 1, Price: 1.05}
  - clock: 09:30:00
  - expect_series: {state: queuing, waiting: too wide}
  - away: 1.00 x 1.50
  - expect_series: {state: open, bid: 1.05}
