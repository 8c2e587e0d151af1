// Requests to the server. The token is the first part of this script's own path.

const root = new URL("..", import.meta.url);

export const address = (name, values = {}) => `${new URL(name, root)}?${new URLSearchParams(values)}`;

export class Refusal extends Error {
  constructor(message, kind) {
    super(message);
    this.kind = kind;
  }
}

async function ask(url, options) {
  const lost = () => {
    throw new Refusal("The server cannot be reached. Your edits are kept: start railga serve again, and open the address that it prints.", "lost");
  };
  const response = await fetch(url, options).catch(lost);
  const answer = await response.json().catch(lost);
  if (!response.ok) throw new Refusal(answer.error, response.status === 403 ? "lost" : answer.kind);
  return answer;
}

export const get = (name, values) => ask(address(name, values));
export const post = (name, values) => ask(new URL(name, root), { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(values) });
