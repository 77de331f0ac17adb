title: Of the prices that trade most, the one with the least imbalance wins
rule: 21.7(e)
clock: 09:00:00
steps:
  - away: 1.00 x 1.20
  - house: {side: sell, quantity: 10, price: 1.05}
  - house: {side: buy, quantity: 5, price: 1.12}
  - order: {Side: buy, OrderQty: 10, Price: 1.15}
  - clock: 09:30:00
  - expect: {ExecType: fill, LastPx: 1.13}
