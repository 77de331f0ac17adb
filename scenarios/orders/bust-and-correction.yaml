title: A trade is corrected and then busted, and its order stays filled
steps:
  - house: {side: sell, quantity: 5, price: 1.00}
  - order: {ClOrdID: A, Side: buy, OrderQty: 5, Price: 1.00}
  - expect: {ExecType: fill}
  - correct: 0.95
  - expect: {MsgType: UCC, ExecTransType: correction, CorrectedPrice: 0.95}
  - bust
  - expect: {MsgType: UCC, ExecTransType: bust, LastShares: 5}
  - status: A
  - expect: {OrdStatus: filled}
