title: Bulk messages are always Day and always limit
rule: 21.1(j)
session: MM1
steps:
  - quote: {BidPx: 1.00, BidSize: 10, TimeInForce: gtc}
  - expect: {QuoteAckStatus: rejected, Text: always Day}
  - quote: {BidPx: 1.00, BidSize: 10, OrdType: market}
  - expect: {QuoteAckStatus: rejected, Text: always limit}
  - quote: {QuoteEntryID: Q, BidPx: 1.00, BidSize: 10}
  - clock: 16:00:00
  - expect: {ClOrdID: Q, ExecType: cancelled}
