title: An operator can open a waiting series without an auction
rule: 21.7
clock: 09:00:00
steps:
  - away: 1.00 x 1.60
  - order: {Side: buy, OrderQty: 1, Price: 1.05}
  - clock: 09:30:00
  - expect_series: queuing
  - force_open
  - expect_series: {state: open, bid: 1.05}
