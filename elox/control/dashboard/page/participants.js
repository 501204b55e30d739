// Members against the ELO threshold, and connections.

import { bar, byId, cell, draw, h, table } from "./dom.js";
import { NONE, someOf, whole, words } from "./format.js";

export function drawMembers({ members, member_count, required }) {
  // The threshold stands four fifths of the way along the bar.
  const span = Math.min(5 * (1 - required), 1) || 0.05;
  const along = (ratio) => 1 - (1 - ratio) / span;
  const rows = members.map((each) => {
    const ratio = each.lives ? 1 - each.short / each.lives : null;
    const kind = ratio === null ? "dim" : each.complies ? "good" : "bad";
    // Rounded down, so that a member who fails is never shown at the threshold.
    const percent = ratio === null ? NONE : `${(Math.floor(((each.lives - each.short) * 10000) / each.lives) / 100).toFixed(2)}%`;
    const title = each.exact ? undefined : "It has so many open orders that all its resting lives are counted as lasting.";
    return h(
      "tr",
      null,
      cell(each.member),
      cell(whole(each.lives), "number"),
      cell(whole(each.short), "number"),
      cell([!each.exact && "~", percent], `number ${kind}`, title),
      cell(ratio !== null && bar(Math.max(along(ratio), 0.03), kind, along(required)), "rest"),
      cell(ratio === null ? NONE : whole(each.allowance), "number", "How many more short lives it can afford"),
      standing(each),
    );
  });
  draw(byId("members"), table(["Firm", ">Lives", ">Short", ">Ratio", "", ">Spare", "ELO"], rows, "No members yet."));
  const note = `ELO lives that lasted, against ${Number((required * 100).toFixed(4))}%`;
  draw(byId("members-note"), [someOf(rows.length, member_count), note].filter(Boolean).join(" · "));
}

function standing(member) {
  if (member.suspended < 0) return cell("barred", "words bad");
  if (member.suspended) return cell("suspended", "words bad");
  if (!member.attested) return cell(h("button", { class: "small", "data-attest": member.member, title: "It has not attested" }, "Attest"), "words");
  if (member.alerts.length) return cell("alert", "words warn", `Surveillance: ${member.alerts.map(words).join(", ")}`);
  return cell("eligible", "words dim");
}

export function drawConnections({ connections, connection_count, refusals }) {
  const rows = connections.map((each) =>
    h(
      "tr",
      { title: `From ${each.peer}` },
      cell(clip(each.port || `${each.protocol}, no login`)),
      [each.messages_in, each.next_in, each.next_out].map((number) => cell(whole(number), "number")),
      cell(each.last_refusal ?? "", "prose bad"),
    ),
  );
  // A client that was turned away has no row above, and is the one whose reason is most wanted.
  const connected = new Set(connections.map((each) => each.port));
  const others = refusals
    .filter(([who]) => !connected.has(who) && !who.startsWith("control"))
    .map(([who, text]) => h("tr", null, cell(clip(who), "dim", who), cell(text, "prose dim")));
  draw(
    byId("connections"),
    table(["Port", ">Received", ">Next in", ">Next out", "Last refusal"], rows, "No client is connected."),
    table(["Not connected", "Refusal"], others, null),
  );
  draw(byId("connections-note"), someOf(rows.length, connection_count));
}

const clip = (text) => (text.length > 22 ? `${text.slice(0, 21)}…` : text);
