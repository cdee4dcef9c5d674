// Connects the page's buttons, keyboard shortcuts and pointer to the notes, player and roll.

import { clamp, clockTime, Notes, pitchName, SHORTEST_S } from "./notes.js";
import { Player } from "./player.js";
import { AXIS_PX, KEYBOARD_PX, Roll } from "./roll.js";

/** @typedef {import("./notes.js").Note} Note */

const NUDGE_S = 0.02; // how far one keypress moves a note's start or end
const AROUND_S = 0.5; // the context that is played before and after a note
const DRAG_PX = 4; // a shorter movement counts as a click

/** @template {HTMLElement} T @param {string} id @param {new () => T} kind */
function element(id, kind) {
  const found = document.getElementById(id);
  if (found instanceof kind) return found;
  throw new Error(`The page has no #${id}.`);
}

/** @type {import("./notes.js").Piece} */
const piece = JSON.parse(element("piece", HTMLScriptElement).text);
const canvas = element("roll", HTMLCanvasElement);
const scroll = element("scroll", HTMLInputElement);
const hear = element("hear", HTMLSelectElement);
const speed = element("speed", HTMLSelectElement);
const notes = new Notes(piece);
const player = new Player(piece, notes);
const roll = new Roll(canvas, piece, notes);
let selectedId = -1;
let isDrawPending = false;
/** A preview of the note that is being dragged. @type {Note | undefined} */
let dragged;
/** @type {{x: number, y: number, note?: Note, hasMoved: boolean} | null} */
let press = null;

/** @returns {Note | undefined} */
const selected = () => notes.byId[selectedId];

function redraw() {
  if (isDrawPending) return;
  isDrawPending = true;
  requestAnimationFrame(() => {
    isDrawPending = false;
    const isPlaying = !player.audio.paused;
    if (isPlaying && !press && player.stopAt === Infinity) roll.reveal(player.time);
    roll.draw(player.time, player.loop, dragged ?? selected());
    Object.assign(scroll, { min: piece.start, max: piece.end - roll.span, value: roll.left });
    element("time", HTMLElement).textContent = clockTime(player.time);
    if (isPlaying) redraw();
  });
}

/** @param {Note} note */
function describe(note) {
  const span = `${clockTime(note.start, 2)} to ${clockTime(note.end, 2)}`;
  const facts = [pitchName(note.pitch), span, note.on ? "on" : "off"];
  if (note.edited || note.kind !== "found") facts.push(note.edited ? "edited" : note.kind);
  if (note.confidence !== null)
    facts.push(`confidence ${Math.round(100 * note.confidence)}\u00a0%`);
  return facts.join(", ");
}

/** Update the texts and the buttons, and redraw. */
function refresh() {
  const note = selected();
  const count = (/** @type {string} */ kind) => notes.all.filter((n) => n.kind === kind).length;
  const counts = piece.hasReference
    ? ["right", "false", "missed"].map((kind) => `${count(kind)} ${kind}`)
    : [
        `${notes.all.filter((each) => each.on).length} notes`,
        `${notes.all.filter((each) => notes.isDoubtful(each)).length} to check`,
      ];
  const unsaved = notes.edits.length > 0 && !notes.isStored;
  const warning = unsaved ? " This browser cannot keep your edits, so download them." : "";
  element("summary", HTMLElement).textContent = counts.join(", ");
  element("status", HTMLElement).textContent =
    (note ? `${describe(note)}.` : "Select a note, or press N.") + warning;
  element("play", HTMLElement).textContent = player.audio.paused ? "Play" : "Pause";
  element("loop", HTMLElement).hidden = !player.loop;
  element("undo", HTMLButtonElement).disabled = !notes.edits.length;
  for (const button of document.querySelectorAll("[data-edits]")) {
    button.toggleAttribute("disabled", !note);
  }
  roll.fitKeys();
  redraw();
}

/** @param {number | undefined} id */
function select(id) {
  selectedId = id ?? -1;
  const note = selected();
  if (note) roll.reveal(note.start);
}

/**
 * Select the nearest note that passes `test`, searching in `direction` from the selected note,
 * or else from the playhead. The search wraps around.
 * @param {1 | -1} direction @param {(note: Note) => boolean} test
 */
function step(direction, test) {
  const order = direction > 0 ? notes.all : [...notes.all].reverse();
  const index = order.findIndex((note) => note.id === selectedId);
  const ahead =
    index < 0
      ? order.filter((n) => direction * (n.start - player.time) >= 0)
      : order.slice(index + 1);
  const found = ahead.find(test) ?? order.find(test);
  if (found) select(found.id);
  return found;
}

/** @param {Note | undefined} note */
function playAround(note) {
  if (note) player.play(note.start - AROUND_S, Math.min(note.end, note.start + 1.5) + AROUND_S);
}

/** Play one note by itself, unless the piece is playing. @param {Note | undefined} note */
function audition(note) {
  if (note && player.audio.paused) player.sound(note, 0, 0.3);
}

/** @param {(note: Note) => Partial<Note>} changes */
function change(changes) {
  const note = selected();
  if (note) notes.edit({ ...note, on: true, ...changes(note) });
}

/** @param {number} semitones */
function transpose(semitones) {
  change((note) => ({ pitch: Math.round(note.pitch) + semitones }));
  audition(selected());
}

/** @param {number} a @param {number} b */
function loopBetween(a, b) {
  const [start, end] = [a, b].map((t) => clamp(t, piece.start, piece.end)).sort((x, y) => x - y);
  player.loop = end - start > 0.1 ? [start, end] : null;
}

/** @param {number} time */
function jump(time) {
  selectedId = -1;
  player.seek(time);
  roll.reveal(player.time);
}

function download() {
  const href = URL.createObjectURL(new Blob([notes.csv()], { type: "text/csv" }));
  const name = `${piece.name}.corrected.csv`;
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

/** @type {Record<string, () => unknown>} */
const actions = {
  play: () => (player.audio.paused ? player.play() : player.audio.pause()),
  nextDoubt: () => playAround(step(1, (note) => notes.isDoubtful(note))),
  previousDoubt: () => playAround(step(-1, (note) => notes.isDoubtful(note))),
  toggle: () => change((note) => ({ on: !note.on })),
  raise: () => transpose(1),
  lower: () => transpose(-1),
  add: () => select(notes.add(player.time, Math.round(selected()?.pitch ?? 60))),
  undo: () => select(notes.undo()),
  redo: () => select(notes.redo()),
  endLoop: () => loopBetween(0, 0),
  zoomIn: () => roll.zoom(1.5, selected()?.start ?? player.time),
  zoomOut: () => roll.zoom(1 / 1.5, selected()?.start ?? player.time),
  download,
};

/** @type {Record<string, () => unknown>} */
const keys = {
  " ": actions.play,
  n: actions.nextDoubt,
  p: actions.previousDoubt,
  r: () => playAround(selected()),
  x: actions.toggle,
  delete: actions.toggle,
  a: actions.add,
  z: actions.undo,
  y: actions.redo,
  "ctrl z": actions.undo,
  "ctrl y": actions.redo,
  "ctrl shift z": actions.redo,
  arrowright: () => audition(step(1, () => true)),
  arrowleft: () => audition(step(-1, () => true)),
  arrowup: actions.raise,
  arrowdown: actions.lower,
  "shift arrowup": () => transpose(12),
  "shift arrowdown": () => transpose(-12),
  "shift arrowleft": () => change((note) => ({ end: note.end - NUDGE_S })),
  "shift arrowright": () => change((note) => ({ end: note.end + NUDGE_S })),
  ",": () => change((note) => ({ start: note.start - NUDGE_S })),
  ".": () => change((note) => ({ start: note.start + NUDGE_S })),
  i: () => loopBetween(player.time, piece.end),
  o: () => loopBetween(player.loop?.[0] ?? piece.start, player.time),
  l: actions.endLoop,
  pageup: () => jump(player.time - roll.span / 4),
  pagedown: () => jump(player.time + roll.span / 4),
  home: () => jump(piece.start),
  "+": actions.zoomIn,
  "=": actions.zoomIn,
  "-": actions.zoomOut,
};

document.addEventListener("keydown", (event) => {
  const { target, key } = event;
  const isField = target === hear || target === speed || target === scroll;
  if (event.altKey || (isField && key.length > 1)) return; // a field handles its own arrow keys
  const ctrl = event.ctrlKey || event.metaKey ? "ctrl " : "";
  const name = key.toLowerCase();
  const action = keys[`${ctrl}${event.shiftKey ? "shift " : ""}${name}`] ?? keys[ctrl + name];
  if (!action) return;
  event.preventDefault();
  action();
  refresh();
});
// Otherwise the space bar would also press the button that has the focus.
document.addEventListener("keyup", (event) => event.key === " " && event.preventDefault());

for (const button of document.querySelectorAll("button")) {
  button.addEventListener("click", () => {
    actions[button.dataset.action ?? ""]();
    refresh();
  });
}

canvas.addEventListener("pointerdown", ({ offsetX: x, offsetY: y, pointerId, pointerType }) => {
  if (x < KEYBOARD_PX) return;
  canvas.setPointerCapture(pointerId);
  const note = y > AXIS_PX ? roll.noteAt(x, y, pointerType === "touch" ? 12 : 2) : undefined;
  press = { x, y, note, hasMoved: false };
  selectedId = note?.id ?? -1;
  refresh();
});

canvas.addEventListener("pointermove", ({ offsetX: x, offsetY: y }) => {
  if (!press) return;
  press.hasMoved ||= Math.hypot(x - press.x, y - press.y) > DRAG_PX;
  if (!press.hasMoved) return;
  const [from, to, { note }] = [roll.timeAt(press.x), roll.timeAt(x), press];
  if (note) {
    const edge = Math.min(10 / roll.scale, (note.end - note.start) / 3);
    dragged = { ...note, on: true };
    if (from > note.end - edge) dragged.end = Math.max(to, note.start + SHORTEST_S);
    else if (from < note.start + edge) dragged.start = Math.min(to, note.end - SHORTEST_S);
    else dragged.pitch += roll.pitchAt(y) - roll.pitchAt(press.y);
  } else {
    loopBetween(from, to);
  }
  redraw();
});

canvas.addEventListener("pointerup", () => {
  if (dragged) notes.edit(dragged);
  if (press?.note) audition(selected());
  else if (press?.hasMoved && player.loop) player.seek(player.loop[0]);
  else if (press) player.seek(roll.timeAt(press.x));
});

canvas.addEventListener("lostpointercapture", () => {
  [press, dragged] = [null, undefined];
  refresh();
});

canvas.addEventListener("dblclick", ({ offsetX: x, offsetY: y }) => {
  if (selected()) actions.toggle();
  else if (x > KEYBOARD_PX && y > AXIS_PX) select(notes.add(roll.timeAt(x), roll.pitchAt(y)));
  refresh();
});

canvas.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    if (event.ctrlKey) roll.zoom(Math.exp(-event.deltaY / 200), roll.timeAt(event.offsetX));
    else roll.scrollTo(roll.left + (event.deltaX + event.deltaY) / roll.scale);
    redraw();
  },
  { passive: false },
);

scroll.addEventListener("input", () => {
  roll.scrollTo(scroll.valueAsNumber);
  redraw();
});
hear.addEventListener("change", () => player.hear(hear.value));
speed.addEventListener("change", () => {
  player.audio.playbackRate = Number(speed.value);
});
for (const event of ["play", "pause", "seeked"]) player.audio.addEventListener(event, refresh);
// Another tab may edit the same page.
window.addEventListener("storage", ({ key }) => {
  if (key === notes.key) notes.load();
  refresh();
});
window.addEventListener("beforeunload", (event) => {
  if (notes.edits.length && !notes.isStored) event.preventDefault();
});
new ResizeObserver(redraw).observe(canvas);

roll.onTile = redraw;
hear.disabled = !piece.sound;
hear.value = piece.sound ? "recording" : "notes";
speed.value = "1"; // a browser may restore a field's last value
player.hear(hear.value);
element("plain", HTMLElement).hidden = piece.hasReference;
element("judged", HTMLElement).hidden = !piece.hasReference;
if (piece.hasReference) element("next", HTMLElement).textContent = "Next error";
refresh();
