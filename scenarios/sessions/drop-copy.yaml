title: A drop copy gets its firm's fills or, order by order, every report
config: ../venue.toml
steps:
  - order: {ClOrdID: A, Side: buy, OrderQty: 10, Price: 1.00}
  - expect: {ExecType: accepted, ClOrdID: A, session: DROP2}
  - house: {side: sell, quantity: 4, price: 1.00}
  - expect: {LastShares: 4}
  - expect: {LastShares: 4, ClOrdID: A, session: DROP1}
  - expect: {LastShares: 4, ClOrdID: A, session: DROP2}
  - cancel: A
  - expect: {ExecType: cancelled}
  - expect: {ExecType: cancelled, session: DROP2}
  - order: {Side: buy, OrderQty: 1, Price: 1.00, session: DROP1}
  - expect: {ExecType: rejected, Text: drop copy, session: DROP1}
