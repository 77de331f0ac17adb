title: An LOC or MOC order marked All Sessions is rejected
rule: 21.1(f)(7)
series: XSP190719C00300000
steps:
  - order: {Side: buy, OrderQty: 1, Price: 1.10, TimeInForce: at_the_close, SessionEligibility: A}
  - expect: {ExecType: rejected, Text: "[21.1(f)(7)]"}
  - order: {Side: buy, OrderQty: 1, TimeInForce: at_the_close, SessionEligibility: A}
  - expect: {ExecType: rejected, Text: "[21.1(f)(8)]"}
