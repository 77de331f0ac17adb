title: A wide series opens without a trade if no order is inside its market
rule: 21.7(e)(1)
clock: 09:00:00
steps:
  - away: 1.00 x 1.60
  - order: {Side: buy, OrderQty: 1, Price: 1.00}
  - clock: 09:30:00
  - expect: nothing
  - expect_series: open
