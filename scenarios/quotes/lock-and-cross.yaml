title: A quote that would lock the NBBO is adjusted, and one that would cross it is refused
rule: 21.1(j)
session: MM1
steps:
  - away: 1.00 x 1.10
  - quote: {BidPx: 1.10, BidSize: 10}
  - expect: {ExecType: restated, WorkingPrice: 1.09}
  - quote: {BidPx: 1.11, BidSize: 10}
  - expect: {QuoteAckStatus: accepted, QuoteEntryRejectReason: would_lock_or_cross}
  - expect_series: {bid: 1.00}
