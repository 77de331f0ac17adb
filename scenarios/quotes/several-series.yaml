title: One message quotes several series, and one QuoteCancel removes them
rule: 21.1(j)
session: MM1
steps:
  - quote:
      entries:
        - {BidPx: 1.00, BidSize: 10}
        - {OfferPx: 2.00, OfferSize: 10, series: AAPL190719P00200000}
  - expect_series: {bid: 1.00}
  - expect_series: {ask: 2.00, series: AAPL190719P00200000}
  - quote_cancel: {QuoteCancelType: underlying}
  - expect_series: {bid: absent}
  - expect_series: {ask: absent, series: AAPL190719P00200000}
