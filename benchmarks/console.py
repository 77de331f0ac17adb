"""What an open console costs the FIX path."""

from benchmarks import driver, figures, traffic
from benchmarks.options import Options, venue
from tests.closebell.console.browser import chromium, open_console

_VIEWS = ("sessions?session=BROKER1", f"markets?series={traffic.SERIES}", "orders")


def console(options: Options) -> None:
    """Each view in turn, with 100,000 orders or more in the venue, against no page at all."""
    count = options.count(50_000)
    with chromium() as browser:
        for view in _VIEWS:
            with venue("[limits]\nlive_orders = 2_000_000") as running:
                client = running.connect()
                driver.send(client, traffic.limit_orders(2 * count))
                seconds: dict[bool, list[float]] = {False: [], True: []}
                for run in range(options.runs):
                    for is_open in (run % 2 == 0, run % 2 == 1):
                        page = open_console(browser, running.url, view) if is_open else None
                        orders = traffic.limit_orders(count, f"{run}{is_open:d}-")
                        seconds[is_open].append(driver.send(client, orders))
                        if page is not None:
                            page.close()
            kept = figures.ratios(seconds[False], seconds[True])
            name = view.partition("?")[0]
            figures.show(f"throughput lost to the {name} view", [100 - 100 * k for k in kept], "%")
