// Draws names as boxes, and the evidence that makes two of them one as a labelled line.

import { html, svg } from "../dom.js";
import { sentence } from "../words.js";

/**
 * A box, and the line that leads to it from an earlier one.
 * @typedef {object} Box
 * @property {string} text
 * @property {"end" | "gap"} [kind] An end is a name that was asked about; a gap stands for many.
 * @property {{from: Box, label: string}} [link]
 */

const SIZE = { font: 13, line: 18, indent: 26, padding: 12, stem: 16, gap: 13 };
const WIDTH = { most: 400, leastOfText: 180, margins: 90 };

/**
 * The boxes form a tree from the first. They are laid out downwards, so that a chain is a straight
 * line and a branch steps to the right.
 * @param {Box[]} boxes
 */
export function picture(boxes) {
  const measure = measurer();
  const widest = Math.min(WIDTH.most, innerWidth - WIDTH.margins);
  /** @type {SVGElement[][]} */
  const [lines, shapes] = [[], []];
  let [bottom, width] = [1 - SIZE.gap, 0];

  /**
   * Adds a shape below all others, and returns its top.
   * @param {string} kind
   * @param {string} text
   * @param {number} x
   */
  function addShape(kind, text, x) {
    const room = Math.max(widest - x - 2 * SIZE.padding, WIDTH.leastOfText);
    const rows = wrapped(sentence(text), (row) => measure(row) <= room);
    const [y, inset] = [bottom + SIZE.gap, kind === "link" ? 2 : 6];
    const height = rows.length * SIZE.line + 2 * inset;
    const frame = { x, y, width: Math.max(...rows.map(measure)) + 2 * SIZE.padding, height };
    const spans = rows.map((row, index) =>
      svg("tspan", { x: x + SIZE.padding, y: y + inset + (index + 0.5) * SIZE.line }, row),
    );
    const rect = svg("rect", { ...frame, rx: kind === "link" ? 11 : 7 });
    shapes.push(svg("g", { class: kind }, rect, svg("text", {}, spans)));
    [bottom, width] = [y + height, Math.max(width, x + frame.width)];
    return y;
  }

  /**
   * @param {Box} box
   * @param {number} x
   * @param {{x: number, y: number}} [parent] the foot of the box that it hangs from
   */
  function place(box, x, parent) {
    const [stem, label] = [x + SIZE.stem, box.link?.label];
    const top = label ? addShape("link", label, stem + SIZE.stem) : bottom + SIZE.gap;
    if (parent && !label) bottom = top;
    const middle = (top + bottom) / 2;
    const y = addShape(`box ${box.kind ?? ""}`, box.text, x);
    if (parent) {
      const d = `M${parent.x} ${parent.y}V${middle}H${stem}V${y}`;
      lines.push(svg("path", { d: label ? `${d}M${stem} ${middle}h${SIZE.stem}` : d }));
      if (label) lines.push(svg("circle", { cx: stem, cy: middle, r: 3.5 }));
    }
    const [children, foot] = [
      boxes.filter(({ link }) => link?.from === box),
      { x: stem, y: bottom },
    ];
    for (const child of children) {
      place(child, child === children.at(-1) ? x : x + SIZE.indent, foot);
    }
  }

  place(boxes[0], 1);
  const size = { width: Math.ceil(width) + 1, height: bottom + 1 };
  const viewBox = `0 0 ${size.width} ${size.height}`;
  const label = { role: "img", "aria-label": describe(boxes) };
  const attributes = { class: "picture", viewBox, "font-size": SIZE.font, ...size, ...label };
  return html("figure", {}, svg("svg", attributes, lines, shapes));
}

/** @param {Box[]} boxes */
function describe(boxes) {
  /** @param {Box} box */
  const words = ({ text, link }) =>
    link ? [`${link.from.text} is ${text}${link.label && ` by ${link.label}`}`] : [];
  return boxes.flatMap(words).map(sentence).join("; ");
}

/**
 * Breaks a text after its spaces and slashes, and a word only if it has no room by itself.
 * @param {string} text
 * @param {(row: string) => boolean} fits
 */
function wrapped(text, fits) {
  const pieces = text.split(/(?<=[ /#])/).flatMap((word) => (fits(word) ? [word] : [...word]));
  const rows = [""];
  for (const piece of pieces) {
    if (fits(rows.at(-1) + piece)) rows[rows.length - 1] += piece;
    else rows.push(piece);
  }
  return rows;
}

/** Makes a function that gives the width of a text. */
function measurer() {
  const canvas = /** @type {CanvasRenderingContext2D} */ (
    document.createElement("canvas").getContext("2d")
  );
  canvas.font = `${SIZE.font}px ${getComputedStyle(document.body).getPropertyValue("--mono")}`;
  return (/** @type {string} */ text) => canvas.measureText(text).width;
}
