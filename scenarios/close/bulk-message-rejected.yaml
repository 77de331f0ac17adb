title: A bulk message cannot be LOC or MOC
rule: 21.1(f)(7)
session: MM1
steps:
  - quote: {BidPx: 1.00, BidSize: 10, TimeInForce: at_the_close}
  - expect: {QuoteAckStatus: rejected, Text: "[21.1(f)(7)]"}
  - quote: {BidPx: 1.00, BidSize: 10, OrdType: market_on_close}
  - expect: {QuoteAckStatus: rejected, Text: "[21.1(f)(8)]"}
  - expect_series: {bid: absent, held: 0}
