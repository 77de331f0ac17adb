title: The lowest tick is the class's own
rule: 21.17(e)
series: BKNG190719C01850000
steps:
  - away: {ask: 0.20}
  - order: {Side: sell, OrderQty: 5}
  - expect: {ExecType: restated, Price: 0.05}
