title: The opening price stays inside the Opening Collar
rule: 21.7(e)
clock: 09:00:00
steps:
  - away: 1.00 x 1.20  # the collar is 0.85 to 1.35
  - house: {side: buy, quantity: 20}
  - order: {Side: sell, OrderQty: 10, Price: 1.05}
  - clock: 09:30:00
  - expect: {ExecType: fill, LastPx: 1.35}
