title: All Sessions orders open at 08:30, while RTH Only orders wait for 09:30
rule: 21.7
clock: 08:00:00
series: XSP190719C00300000
steps:
  - away: 1.00 x 1.20
  - order: {ClOrdID: RTH, Side: buy, OrderQty: 5, Price: 1.10}
  - order: {ClOrdID: ALL, Side: buy, OrderQty: 5, Price: 1.10, SessionEligibility: all_sessions}
  - order: {Side: sell, OrderQty: 10, Price: 1.10, SessionEligibility: A, session: BROKER2}
  - clock: 08:30:00
  - expect: {ClOrdID: ALL, ExecType: fill}
  - expect: {ExecType: partial_fill, LeavesQty: 5, session: BROKER2}
  - clock: 09:30:00
  - expect: {ClOrdID: RTH, ExecType: fill}
  - expect: {ExecType: fill, session: BROKER2}
