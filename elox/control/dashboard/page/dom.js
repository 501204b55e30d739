// Draws by patching the page from plain descriptions. A string only ever becomes a text node, so no one's text is markup.

const SVG = "http://www.w3.org/2000/svg";

export const byId = (id) => document.getElementById(id);

export function h(tag, attributes, ...children) {
  return { tag, attributes: attributes ?? {}, children };
}

// Nodes are kept from one drawing to the next, so that a click, a selection or a scroll position survives it.
export function draw(parent, ...children) {
  const wanted = children.flat(Infinity).filter((child) => child !== null && child !== undefined && child !== false);
  wanted.forEach((child, index) => {
    const old = parent.childNodes[index];
    const node = old?.nodeName.toLowerCase() === (child.tag ?? "#text") ? old : create(parent, child);
    patch(node, child);
    if (!old) parent.append(node);
    else if (node !== old) old.replaceWith(node);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

function create(parent, child) {
  if (!child.tag) return document.createTextNode("");
  const isSvg = child.tag === "svg" || parent.namespaceURI === SVG;
  return isSvg ? document.createElementNS(SVG, child.tag) : document.createElement(child.tag);
}

function patch(node, child) {
  if (!child.tag) {
    if (node.data !== String(child)) node.data = child;
    return;
  }
  for (const name of node.getAttributeNames()) {
    if (child.attributes[name] === undefined) node.removeAttribute(name);
  }
  for (const [name, value] of Object.entries(child.attributes)) {
    if (value === undefined) continue;
    if (name === "style") node.style.cssText = value; // The security policy forbids the attribute itself.
    else if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
  }
  draw(node, child.children);
}

// A heading that begins with ">" is over figures.
export function table(headings, rows, whenEmpty) {
  if (!rows.length) return whenEmpty && h("p", { class: "empty" }, whenEmpty);
  const heading = (text) => h("th", { class: text.startsWith(">") ? "number" : "" }, text.replace(/^>/, ""));
  return h("table", null, h("thead", null, h("tr", null, headings.map(heading))), h("tbody", null, rows));
}

export const cell = (content, kind = "", title) => h("td", { class: kind, title }, content);

export function bar(fraction, kind, mark) {
  const percent = (value) => `${(100 * Math.min(Math.max(value, 0), 1)).toFixed(1)}%`;
  const marker = mark !== undefined && h("u", { style: `left: ${percent(mark)}` });
  return h("div", { class: `bar ${kind}` }, h("i", { style: `width: ${percent(fraction)}` }), marker);
}
