// Calls the control API, with the token if one has been given. The token lasts as long as the tab.

const TIMEOUT_MS = 60000;

export class Refused extends Error {
  constructor(status, text) {
    super(text);
    this.status = status;
  }
}

export const token = {
  get: () => sessionStorage.getItem("elox.token"),
  set: (text) => sessionStorage.setItem("elox.token", text),
};

// Paths are relative, so that the page also works under a proxy's prefix.
export async function call(method, path, body) {
  const headers = { "Content-Type": "application/json" };
  // A header is bytes, and the server compares the token's UTF-8.
  if (token.get()) headers.Authorization = `Bearer ${String.fromCharCode(...new TextEncoder().encode(token.get()))}`;
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const response = await fetch(path, { method, headers, signal, cache: "no-store", body: body && JSON.stringify(body) });
  const answer = await response.json();
  if (!response.ok) throw new Refused(response.status, answer.error);
  return answer;
}

// Does something for the user, and writes what came of it in an <output>.
export async function report(output, action) {
  try {
    output.value = await action();
    output.className = "";
  } catch (error) {
    output.value = error instanceof TypeError ? "The exchange does not answer." : error.message;
    output.className = "bad";
  }
}
