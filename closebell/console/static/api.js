// Calls to the control API.

export class Refusal extends Error {
  /** A status of 0 means that the venue did not answer. */
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

const PATIENCE = { GET: 10_000, other: 120_000 };

export const part = encodeURIComponent;

export function withQuery(path, query) {
  const given = Object.entries(query).filter(([, value]) => value != null && value !== "");
  return given.length ? `${path}?${new URLSearchParams(given)}` : path;
}

export async function call(method, path, body) {
  let response, answer;
  try {
    response = await fetch(`api/v1${path}`, {
      method,
      cache: "no-store",
      headers: body && { "Content-Type": "application/json" },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(PATIENCE[method] ?? PATIENCE.other),
    });
    const isJson = response.headers.get("Content-Type")?.includes("json");
    answer = await (isJson ? response.json() : response.text());
  } catch {
    throw new Refusal(0, "The venue did not answer.");
  }
  if (response.ok) return answer;
  if (response.status === 422 && /[?&]limit=/.test(path) && /^limit/.test(answer.detail)) {
    return call(method, path.replace(/(?<=[?&])limit=\d+/, "")); // its pages are set smaller
  }
  const unreachable = response.status >= 502; // a proxy in front of it says so
  throw new Refusal(unreachable ? 0 : response.status, answer.detail ?? `HTTP ${response.status}`);
}
