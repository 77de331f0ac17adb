title: Two orders of one firm do not trade, and the incoming one's modifier says which goes
rule: 21.1(g)
steps:
  - order: {ClOrdID: OLD, Side: sell, OrderQty: 5, Price: 1.00, PreventMatch: NF}
  - order: {ClOrdID: NEW, Side: buy, OrderQty: 5, Price: 1.00, PreventMatch: NF}
  - expect: {ClOrdID: NEW, ExecType: cancelled, Text: "V:"}
  - order: {Side: buy, OrderQty: 5, Price: 1.00, PreventMatch: OF}
  - expect: {ClOrdID: OLD, ExecType: cancelled, Text: "V:"}
  - expect_series: {bid: 1.00, ask: absent}
