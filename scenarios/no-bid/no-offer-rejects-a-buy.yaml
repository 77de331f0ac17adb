title: With no offer, a market buy is rejected
rule: 21.17(e)
steps:
  - away: {bid: 1.00}
  - order: {Side: buy, OrderQty: 5}
  - expect: {ExecType: rejected, Text: "[21.17(e)]"}
