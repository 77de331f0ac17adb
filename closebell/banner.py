"""What `serve` prints once it is ready."""

from closebell.api.context import Context
from closebell.times import in_new_york


def address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def banner(context: Context, generated_token: str | None) -> str:
    sandbox, config = context.sandbox, context.sandbox.config
    reachable = "127.0.0.1" if config.host in ("0.0.0.0", "::") else config.host
    url = f"http://{address(reachable, context.http_port)}"
    pace = {0.0: "frozen", 1.0: "running"}.get(config.speed, f"running at {config.speed:g}x")
    clock = f"{in_new_york(context.exchange.now):%a %Y-%m-%d %H:%M:%S} New York, {pace}"
    if sandbox.resumed:
        clock += "; resumed at the stored time" + (", not at --clock" if config.clock else "")
    senders = [
        each.comp_id if each.role == "order" else f"{each.comp_id} ({each.role.replace('_', ' ')})"
        for each in config.sessions
    ]
    more = f" and {len(senders) - 8} more" if len(senders) > 8 else ""
    rows = {
        "FIX 4.2": address(config.host, context.fix_port)
        + (" with TLS" if config.tls_cert else ""),
        "TargetCompID": config.comp_id,
        "SenderCompID": ", ".join(senders[:8]) + more,
        "Console": f"{url}/?token={generated_token}" if generated_token else f"{url}/",
        "Venue time": clock,
        "Data": str(config.data or "not kept after this run; pass --data DIR to keep it"),
    }
    lines = [f"Closebell is up, with the rules of {config.venue.upper()} Options.", ""]
    lines += (f"  {name:<14}{value}" for name, value in rows.items())
    lines += ["", "Next: open the console, or log on and send an order. Ctrl-C stops the venue."]
    return "\n".join(lines)
