// Requests to the server. Addresses are relative, so each carries the token.

export class Refusal extends Error {
  constructor({ error, conflict, lost }) {
    super(error);
    Object.assign(this, { conflict, lost });
  }
}

const LOST = { error: "The app does not answer. Is the window that you started it in still open?", lost: true };

async function send(path, options) {
  const response = await fetch(`api/${path}`, options).catch((error) => {
    throw error.name === "AbortError" ? error : new Refusal(LOST);
  });
  if (response.ok) return response;
  const fault = { error: `The app had an internal error (${response.status}). The window that you started it in has the details.` };
  throw new Refusal(response.status === 403 ? LOST : await response.json().catch(() => fault));
}

const posting = (body, signal) => ({ method: "POST", body: JSON.stringify(body ?? {}), signal });

export const get = async (path) => (await send(path)).json();
export const post = async (path, body) => (await send(path, posting(body))).json();

export async function upload(file) {
  const response = await send(`upload?name=${encodeURIComponent(file.name)}`, { method: "POST", body: file });
  return (await response.json()).file;
}

/** Calls `hear` with each message from a calculation. Aborting `signal` cancels it. */
export async function follow(path, body, hear, signal) {
  const response = await send(path, posting(body, signal));
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ""; ; ) {
    const { value, done } = await reader.read().catch((error) => {
      throw signal?.aborted ? error : new Refusal(LOST);
    });
    if (done || signal?.aborted) return;
    const lines = (rest + value).split("\n");
    rest = lines.pop();
    for (const message of lines.map((line) => JSON.parse(line))) {
      if (message.error) throw new Refusal(message);
      hear(message);
    }
  }
}
