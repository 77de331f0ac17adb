title: A mass cancel takes one class, or everything
steps:
  - order: {ClOrdID: A, Side: buy, OrderQty: 1, Price: 1.00}
  - order: {ClOrdID: B, Side: buy, OrderQty: 1, Price: 1.00, series: SPY190719C00300000}
  - order: {ClOrdID: C, Side: buy, OrderQty: 1, Price: 1.00, series: SPY190719P00300000}
  - mass_cancel: {Symbol: AAPL}
  - expect: {ExecType: cancelled, OrigClOrdID: A}
  - mass_cancel: {MassCancelInst: AS, MassCancelID: ALL}
  - expect: {ExecType: mass_cancel_complete, MassCancelID: ALL, CancelledOrderCount: 2}
