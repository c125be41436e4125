// Draws names as boxes, and the evidence that makes two of them one as a labelled line.

import { svg } from "../dom.js";
import { visible } from "../words.js";

/**
 * A box, and the line that leads to it from an earlier one.
 * @typedef {object} Box
 * @property {string} text
 * @property {"end" | "gap"} [kind] An end is a name that was asked about; a gap stands for many.
 * @property {{from: Box, label: string}} [link]
 */

const SIZE = { box: 30, label: 22, row: 78, indent: 26, padding: 12, stem: 16, widest: 400 };
const FONT_SIZE = 13;

/**
 * The boxes form a tree from the first. They are laid out downwards, so that a chain is a straight
 * line and a branch steps to the right.
 * @param {Box[]} boxes
 */
export function picture(boxes) {
  const fit = fitter();
  /** @type {SVGElement[][]} */
  const [lines, shapes] = [[], []];
  let [rows, width] = [0, 0];

  /**
   * @param {string} kind
   * @param {string} text
   * @param {{x: number, y: number, height: number}} place
   */
  function addShape(kind, text, { x, y, height }) {
    const fitted = fit(visible(text), Math.max(SIZE.widest - x, 160) - 2 * SIZE.padding);
    const frame = { x, y, width: fitted.width + 2 * SIZE.padding, height };
    const rect = svg("rect", { ...frame, rx: kind === "link" ? height / 2 : 7 });
    const words = svg("text", { x: x + SIZE.padding, y: y + height / 2 }, fitted.text);
    shapes.push(svg("g", { class: kind }, svg("title", {}, visible(text)), rect, words));
    width = Math.max(width, x + frame.width);
  }

  /**
   * @param {Box} box
   * @param {number} x
   * @param {{x: number, y: number}} [parent]
   */
  function place(box, x, parent) {
    const y = 1 + rows++ * SIZE.row;
    addShape(`box ${box.kind ?? ""}`, box.text, { x, y, height: SIZE.box });
    if (parent && box.link) {
      const middle = y - (SIZE.row - SIZE.box) / 2;
      const label = { x: x + 2 * SIZE.stem, y: middle - SIZE.label / 2, height: SIZE.label };
      const stem = x + SIZE.stem;
      const d = `M${parent.x + SIZE.stem} ${parent.y + SIZE.box}V${middle}H${stem}V${y}`;
      lines.push(svg("path", { d: box.link.label ? `${d}M${stem} ${middle}H${label.x}` : d }));
      if (box.link.label) {
        lines.push(svg("circle", { cx: stem, cy: middle, r: 3.5 }));
        addShape("link", box.link.label, label);
      }
    }
    const children = boxes.filter(({ link }) => link?.from === box);
    for (const child of children) {
      place(child, child === children.at(-1) ? x : x + SIZE.indent, { x, y });
    }
  }

  place(boxes[0], 1);
  const size = { width: Math.ceil(width) + 1, height: (rows - 1) * SIZE.row + SIZE.box + 2 };
  const viewBox = `0 0 ${size.width} ${size.height}`;
  const label = { role: "img", "aria-label": visible(describe(boxes)) };
  return svg(
    "svg",
    { class: "picture", viewBox, "font-size": FONT_SIZE, ...size, ...label },
    lines,
    shapes,
  );
}

/** @param {Box[]} boxes */
function describe(boxes) {
  /** @param {Box} box */
  const sentence = ({ text, link }) =>
    link ? [`${link.from.text} is ${text}${link.label && ` by ${link.label}`}`] : [];
  return boxes.flatMap(sentence).join("; ");
}

/** Makes a function that measures a text, and cuts its middle out if it is too wide. */
function fitter() {
  const canvas = /** @type {CanvasRenderingContext2D} */ (
    document.createElement("canvas").getContext("2d")
  );
  canvas.font = `${FONT_SIZE}px ${getComputedStyle(document.body).getPropertyValue("--mono")}`;
  /**
   * @param {string} whole
   * @param {number} room
   */
  return (whole, room) => {
    let text = whole;
    for (let kept = 60; canvas.measureText(text).width > room && kept > 1; kept--) {
      if (2 * kept < whole.length) text = `${whole.slice(0, kept)}…${whole.slice(-kept)}`;
    }
    return { text, width: canvas.measureText(text).width };
  };
}
