// Draws the visible part of the piano roll over the spectrogram.

import { clamp, clockTime, pitchName } from "./notes.js";

export const KEYBOARD_PX = 48;
export const AXIS_PX = 24;
const BLACK_KEYS = [1, 3, 6, 8, 10];
const LABEL_STEPS_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600];
const SURE = [0, 114, 178];
const UNSURE = [255, 176, 0];
const WIDEST_S = 600;

/** @typedef {import("./notes.js").Note} Note */

export class Roll {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {import("./notes.js").Piece} piece
   * @param {import("./notes.js").Notes} notes
   */
  constructor(canvas, piece, notes) {
    this.canvas = canvas;
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.piece = piece;
    this.notes = notes;
    /** The view's start and length in seconds, and its lowest and highest MIDI pitch. */
    this.left = piece.start;
    this.span = Math.min(canvas.clientWidth / 110, piece.end - piece.start);
    this.low = 60;
    this.high = 72;
    /** @type {HTMLImageElement[]} */
    this.tiles = [];
    this.onTile = () => {};
  }

  /** Widen the pitch range to fit all notes. It never narrows, so the view stays steady. */
  fitKeys() {
    for (const { pitch } of this.notes.all) {
      this.low = Math.min(this.low, Math.round(pitch) - 3);
      this.high = Math.max(this.high, Math.round(pitch) + 3);
    }
  }

  /** Pixels per second. */
  get scale() {
    return (this.canvas.clientWidth - KEYBOARD_PX) / this.span;
  }

  /** Pixels per semitone. */
  get row() {
    return (this.canvas.clientHeight - AXIS_PX) / (this.high - this.low + 1);
  }

  /** @param {number} x */
  timeAt(x) {
    return this.left + (x - KEYBOARD_PX) / this.scale;
  }

  /** @param {number} y */
  pitchAt(y) {
    return this.high - Math.floor((y - AXIS_PX) / this.row);
  }

  /** Return the nearest note within `reachPx` of a point. @param {number} x @param {number} y */
  noteAt(x, y, reachPx = 3) {
    const [time, pitch] = [this.timeAt(x), this.high + 0.5 - (y - AXIS_PX) / this.row];
    const distance = (/** @type {Note} */ note) =>
      Math.max(note.start - time, time - note.end, 0) * this.scale +
      Math.max(Math.abs(note.pitch - pitch) - 0.5, 0) * this.row;
    const near = this.notes.all.filter((note) => distance(note) <= reachPx).reverse();
    return near.sort((a, b) => distance(a) - distance(b))[0];
  }

  /** @param {number} left */
  scrollTo(left) {
    this.left = clamp(left, this.piece.start, this.piece.end - this.span);
  }

  /** @param {number} time */
  reveal(time) {
    if (time < this.left || time > this.left + 0.95 * this.span)
      this.scrollTo(time - this.span / 8);
  }

  /** @param {number} factor @param {number} time the time that stays in place */
  zoom(factor, time) {
    const share = clamp((time - this.left) / this.span, 0, 1);
    const fixed = this.left + share * this.span;
    this.span = Math.min(
      clamp(this.span / factor, 0.5, WIDEST_S),
      this.piece.end - this.piece.start,
    );
    this.scrollTo(fixed - share * this.span);
  }

  /**
   * @param {number} playhead @param {[number, number] | null} loop
   * @param {Note | undefined} selected
   */
  draw(playhead, loop, selected) {
    const { canvas, pen, scale, row } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    const [columns, rows] = [width, height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== columns || canvas.height !== rows) {
      Object.assign(canvas, { width: columns, height: rows });
    }
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    Object.assign(pen, { font: "11px system-ui, sans-serif", textBaseline: "middle" });
    const x = (/** @type {number} */ time) => KEYBOARD_PX + (time - this.left) * scale;
    const y = (/** @type {number} */ pitch) => AXIS_PX + (this.high - pitch) * row;
    this.box("white", 0, 0, width, height);
    this.drawSpectrogram(x, y(108), 88 * row);
    for (let pitch = this.low; pitch <= this.high; pitch++) {
      if (BLACK_KEYS.includes(pitch % 12)) this.box("#00000008", 0, y(pitch), width, row);
      if (pitch % 12 === 0) this.box("#00000030", 0, y(pitch - 1), width, 1);
    }
    const shown = this.notes.within(this.left, this.left + this.span);
    const others = shown.filter((note) => note.id !== selected?.id);
    for (const note of selected ? [...others, selected] : others) {
      const length = Math.max((note.end - note.start) * scale - 1, 2);
      this.drawNote(note, x(note.start), y(note.pitch) + 0.5, length, row - 1, note === selected);
    }
    this.drawAxis(x, width);
    if (loop) this.box("#56b4e940", x(loop[0]), 0, x(loop[1]) - x(loop[0]), height);
    this.box("black", x(playhead) - 1, 0, 2, height);
    this.drawKeyboard(y, row, selected);
  }

  /** @param {string} colour @param {[number, number, number, number]} place */
  box(colour, ...place) {
    this.pen.fillStyle = colour;
    this.pen.fillRect(...place);
  }

  /** @param {(time: number) => number} x @param {number} top @param {number} height */
  drawSpectrogram(x, top, height) {
    const { start, tileSeconds, tiles } = this.piece;
    const first = Math.floor((this.left - start) / tileSeconds);
    const stop = Math.min((this.left + this.span - start) / tileSeconds, tiles.length);
    for (let index = Math.max(first, 0); index < stop; index++) {
      const src = () => `data:image/jpeg;base64,${tiles[index]}`;
      this.tiles[index] ??= Object.assign(new Image(), { onload: this.onTile, src: src() });
      const [left, right] = [index, index + 1].map((n) => Math.round(x(start + n * tileSeconds)));
      this.pen.drawImage(this.tiles[index], left, top, right - left, height);
    }
  }

  /**
   * @param {Note} note @param {number} x @param {number} y @param {number} width
   * @param {number} height @param {boolean} isSelected
   */
  drawNote(note, x, y, width, height, isSelected) {
    const { pen } = this;
    const outline = (/** @type {number} */ lineWidth, /** @type {number[]} */ dashes, gap = 0) => {
      Object.assign(pen, { strokeStyle: "black", lineWidth });
      pen.setLineDash(dashes);
      pen.strokeRect(x - gap, y - gap, width + 2 * gap, height + 2 * gap);
    };
    const isDoubtful = this.notes.isDoubtful(note);
    if (note.kind === "missed" && !note.on) {
      this.box("#f0e442", x, y, width, height);
      outline(2, []);
    } else if (!note.on) {
      pen.globalAlpha = isDoubtful || note.edited || isSelected ? 1 : 0.35;
      outline(1, [3, 2]);
      pen.globalAlpha = 1;
    } else if (note.kind === "false" && !note.edited) {
      this.box("#d55e00", x, y, width, height);
      this.box("white", x, y + height / 2 - 0.75, width, 1.5);
    } else {
      this.box(note.edited ? "black" : this.colourOf(note), x, y, width, height);
      if (isDoubtful) outline(1, []);
    }
    if (isSelected) outline(2, [], 3);
    if (height >= 10 && width >= 26 && note.kind !== "false") {
      pen.fillStyle = note.on && !isDoubtful ? "white" : "black";
      pen.fillText(pitchName(note.pitch), x + 3, y + height / 2 + 1);
    }
  }

  /** Blend from amber at low confidence to blue at high confidence. @param {Note} note */
  colourOf({ kind, confidence }) {
    const limit = this.notes.doubtfulBelow;
    const above = kind === "found" ? ((confidence ?? 1) - limit) / (1 - limit) : 1;
    const share = above < 0 ? 0 : 0.6 + 0.4 * Math.min(2 * above, 1);
    return `rgb(${SURE.map((sure, index) => UNSURE[index] + share * (sure - UNSURE[index]))})`;
  }

  /** @param {(time: number) => number} x @param {number} width */
  drawAxis(x, width) {
    const step = LABEL_STEPS_S.find((each) => each * this.scale > 70) ?? WIDEST_S;
    this.box("#e8e8e6", 0, 0, width, AXIS_PX);
    for (let count = Math.ceil(this.left / step); x(count * step) < width; count++) {
      this.box("#333", x(count * step), AXIS_PX / 2, 1, AXIS_PX / 2);
      this.pen.fillText(
        clockTime(count * step, step < 1 ? 1 : 0),
        x(count * step) + 4,
        AXIS_PX / 2,
      );
    }
  }

  /** @param {(pitch: number) => number} y @param {number} row @param {Note | undefined} selected */
  drawKeyboard(y, row, selected) {
    this.box("white", 0, 0, KEYBOARD_PX, y(this.low - 1));
    this.box("#888", KEYBOARD_PX - 1, 0, 1, y(this.low - 1));
    for (let pitch = this.low; pitch <= this.high; pitch++) {
      const isBlack = BLACK_KEYS.includes(pitch % 12);
      if (pitch === selected?.pitch) this.box("#56b4e9", 0, y(pitch), KEYBOARD_PX - 1, row);
      if (isBlack) this.box("#222", 0, y(pitch), 24, row);
      if (pitch % 12 === 0 || pitch % 12 === 5) this.box("#aaa", 0, y(pitch - 1), KEYBOARD_PX, 1);
      if (pitch % 12 === 0 || (row >= 8 && !isBlack)) {
        this.pen.fillStyle = "#222";
        this.pen.fillText(pitchName(pitch), 27, y(pitch) + row / 2);
      }
    }
  }
}
