// The piece's notes and the user's edits. Times are seconds from the start of the recording.

/**
 * @typedef {"found" | "candidate" | "right" | "false" | "missed" | "added"} Kind
 * @typedef {{id: number, start: number, end: number, pitch: number, velocity: number | null,
 *   confidence: number | null, kind: Kind, on: boolean, edited: boolean}} Note
 * @typedef {[number, number, number, number | null, number | null, Kind]} Row
 * @typedef {{id: string, name: string, start: number, end: number, hasReference: boolean,
 *   notes: Row[], tileSeconds: number, tiles: string[], sound: string}} Piece
 */

export const SHORTEST_S = 0.02;
const NAMES = ["C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B"];
const LIKELY_CANDIDATE = 0.2; // a candidate with at least this confidence is worth checking
const NEVER_DOUBTFUL = 0.9; // a found note with at least this confidence is never flagged

/** @param {number} pitch */
export function pitchName(pitch) {
  const key = Math.round(pitch);
  return `${NAMES[key % 12]}${Math.floor(key / 12) - 1}`;
}

/** Format a time like "1:05.2". @param {number} seconds */
export function clockTime(seconds, decimals = 1) {
  const rounded = Number(Math.max(seconds, 0).toFixed(decimals));
  const rest = rounded % 60;
  return `${Math.floor(rounded / 60)}:${rest < 10 ? "0" : ""}${rest.toFixed(decimals)}`;
}

/** @param {number} value @param {number} low @param {number} high */
export function clamp(value, low, high) {
  return Math.max(low, Math.min(value, high));
}

export class Notes {
  /** @param {Piece} piece */
  constructor(piece) {
    /** @type {Note[]} */
    this.original = piece.notes.map(([start, end, pitch, velocity, confidence, kind], id) => {
      const on = kind !== "candidate" && kind !== "missed";
      return { id, start, end, pitch, velocity, confidence, kind, on, edited: false };
    });
    const confidences = this.original
      .flatMap((note) => (note.on && note.confidence !== null ? [note.confidence] : []))
      .sort((a, b) => a - b);
    // The least confident tenth of the notes is flagged, and so is any note under 50 %.
    const tenth = confidences[Math.floor(confidences.length / 10)] ?? 0;
    this.doubtfulBelow = clamp(tenth, 0.5, NEVER_DOUBTFUL);
    this.key = `pitchprior-review-${piece.id}`;
    /** Each edit is stored as a copy of the note after the change. @type {Note[]} */
    this.edits = [];
    /** @type {Note[]} */
    this.undone = [];
    /** @type {Note[]} */
    this.byId = [];
    /** The current notes, in order of their start. @type {Note[]} */
    this.all = [];
    this.isStored = true;
    this.load();
  }

  /** Load the edits from local storage, which a sandboxed frame does not have. */
  load() {
    try {
      this.edits = JSON.parse(localStorage.getItem(this.key) ?? "[]");
    } catch {
      this.isStored = false;
    }
    this.rebuild();
  }

  save() {
    try {
      localStorage.setItem(this.key, JSON.stringify(this.edits));
      this.isStored = true;
    } catch {
      this.isStored = false;
    }
    this.rebuild();
  }

  rebuild() {
    this.byId = [...this.original];
    for (const note of this.edits) this.byId[note.id] = note;
    this.all = [...this.byId].sort((a, b) => a.start - b.start || a.pitch - b.pitch);
  }

  /** @param {Note} note */
  edit(note) {
    const start = Math.max(note.start, 0);
    const end = Math.max(note.end, start + SHORTEST_S);
    this.edits.push({ ...note, start, end, pitch: clamp(note.pitch, 21, 108), edited: true });
    this.undone = [];
    this.save();
  }

  /** Add a note, and return its id. @param {number} start @param {number} pitch */
  add(start, pitch) {
    const [id, end] = [this.byId.length, start + 0.3];
    const unknown = { velocity: null, confidence: null };
    this.edit({ id, start, end, pitch, ...unknown, kind: "added", on: true, edited: true });
    return id;
  }

  undo() {
    return this.moveLastEdit(this.edits, this.undone);
  }

  redo() {
    return this.moveLastEdit(this.undone, this.edits);
  }

  /** Returns the id of the edit's note. @param {Note[]} from @param {Note[]} to */
  moveLastEdit(from, to) {
    const note = from.pop();
    if (note) to.push(note);
    this.save();
    return note?.id;
  }

  /** Flag errors, low-confidence notes and likely candidates. @param {Note} note */
  isDoubtful({ kind, confidence, edited }) {
    if (edited || kind === "right") return false;
    if (kind === "candidate") return (confidence ?? 0) >= LIKELY_CANDIDATE;
    return kind !== "found" || (confidence ?? 1) < this.doubtfulBelow;
  }

  /** @param {number} start @param {number} end */
  within(start, end) {
    return this.all.filter((note) => note.end > start && note.start < end);
  }

  /** Format the notes that are on as CSV. A note ends early if its pitch is played again. */
  csv() {
    /** @type {Map<number, number>} */
    const nextStart = new Map();
    const rows = [];
    for (const note of this.all.filter((each) => each.on).reverse()) {
      const end = Math.min(note.end, nextStart.get(note.pitch) ?? Infinity);
      nextStart.set(note.pitch, note.start);
      const confidence = note.edited ? 1 : note.confidence;
      const times = [note.start.toFixed(4), end.toFixed(4)];
      if (times[0] !== times[1]) rows.push([...times, note.pitch, note.velocity, confidence]);
    }
    const header = "start_time_s,end_time_s,pitch_midi,velocity,confidence";
    return `${[header, ...rows.reverse().map((row) => row.join(","))].join("\n")}\n`;
  }
}
