title: The converted order stands behind the sells already at the lowest tick
rule: 21.17(e)
steps:
  - order: {ClOrdID: EARLIER, Side: sell, OrderQty: 5, Price: 0.01}
  - order: {ClOrdID: MARKET, Side: sell, OrderQty: 5}
  - expect: {ClOrdID: MARKET, ExecType: restated, Price: 0.01}
  - house: {side: buy, quantity: 6, price: 0.01}
  - expect: {ClOrdID: EARLIER, LastShares: 5}
  - expect: {ClOrdID: MARKET, LastShares: 1}
