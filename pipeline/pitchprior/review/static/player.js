// Plays the recording in an audio element, which is also the clock, and synthesises the notes.

import { clamp } from "./notes.js";

const AHEAD_S = 0.15; // notes are scheduled this far ahead
const TICK_MS = 20;

/** @param {string} base64 */
function decoded(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new Blob([bytes], { type: "audio/mpeg" });
}

/** Make a silent WAV file, as the clock of a page with no recording. @param {number} seconds */
function silence(seconds) {
  const size = Math.ceil(8000 * seconds);
  const words = (/** @type {number[]} */ ...values) => new Uint32Array(values);
  const format = words(16, 0x10001, 8000, 8000, 0x80001); // PCM, mono, 8 kHz, 8 bits
  const samples = new Uint8Array(size).fill(128);
  const parts = ["RIFF", words(36 + size), "WAVEfmt ", format, "data", words(size), samples];
  return new Blob(parts, { type: "audio/wav" });
}

export class Player {
  /** @param {import("./notes.js").Piece} piece @param {import("./notes.js").Notes} notes */
  constructor(piece, notes) {
    this.piece = piece;
    this.notes = notes;
    const sound = piece.sound ? decoded(piece.sound) : silence(piece.end - piece.start);
    this.audio = document.body.appendChild(new Audio(URL.createObjectURL(sound)));
    /** @type {[number, number] | null} */
    this.loop = null;
    this.stopAt = Infinity;
    this.playsNotes = false;
    /** @type {AudioContext | null} */
    this.context = null;
    /** All tones feed this node, so they can be stopped together. @type {GainNode | null} */
    this.voices = null;
    this.scheduledUntil = 0;
    setInterval(() => this.tick(), TICK_MS);
    this.audio.addEventListener("ended", () => this.loop && this.play(this.loop[0]));
    for (const event of ["pause", "seeking", "ratechange"]) {
      this.audio.addEventListener(event, () => this.stopTones());
    }
  }

  get time() {
    return this.piece.start + this.audio.currentTime;
  }

  /** @param {number} time */
  seek(time) {
    this.stopAt = Infinity;
    this.audio.currentTime = clamp(time, this.piece.start, this.piece.end) - this.piece.start;
  }

  /** @param {number | null} from @param {number} until */
  play(from = null, until = Infinity) {
    const isOutside = this.loop && (this.time < this.loop[0] || this.time > this.loop[1]);
    const start = from ?? (isOutside ? this.loop?.[0] : undefined);
    if (start !== undefined) this.seek(start);
    this.stopAt = until;
    this.audio.play().catch((error) => {
      if (error.name !== "AbortError") throw error; // the user may pause before playback starts
    });
  }

  /** @param {string} choice "recording", "notes" or "both" */
  hear(choice) {
    this.audio.muted = choice === "notes";
    this.playsNotes = choice !== "recording";
    this.stopTones();
  }

  stopTones() {
    this.voices?.disconnect();
    this.voices = null;
  }

  tick() {
    if (this.audio.paused || this.audio.seeking) return;
    const loop = this.stopAt === Infinity ? this.loop : null;
    if (this.time >= this.stopAt) this.audio.pause();
    else if (loop && this.time >= loop[1]) this.seek(loop[0]);
    else if (this.playsNotes) this.schedule(Math.min(this.stopAt, loop?.[1] ?? Infinity));
  }

  /**
   * Schedule the notes that start soon and, after a jump, those that are already sounding.
   * @param {number} limit the time at which playback stops or loops
   */
  schedule(limit) {
    const now = this.time;
    const speed = this.audio.playbackRate;
    const until = Math.min(now + AHEAD_S * speed, limit);
    const from = this.voices ? this.scheduledUntil : -Infinity;
    for (const note of this.notes.within(now, until)) {
      if (!note.on || note.start < from) continue;
      const start = Math.max(note.start, now);
      this.sound(note, (start - now) / speed, (note.end - start) / speed);
    }
    this.scheduledUntil = until;
  }

  /** @param {import("./notes.js").Note} note @param {number} delay @param {number} seconds */
  sound(note, delay, seconds) {
    this.context ??= new AudioContext();
    if (!this.voices) {
      this.voices = new GainNode(this.context, { gain: 0.2 });
      this.voices.connect(this.context.destination);
    }
    // Overtones make a bass note audible on small speakers.
    const periodicWave = new PeriodicWave(this.context, { imag: [0, 1, 0.5, 0.25, 0.15, 0.08] });
    const frequency = 440 * 2 ** ((note.pitch - 69) / 12);
    const tone = new OscillatorNode(this.context, { frequency, periodicWave });
    const envelope = new GainNode(this.context, { gain: 0 });
    const [start, level] = [this.context.currentTime + delay, (note.velocity ?? 72) / 127];
    envelope.gain.setTargetAtTime(level, start, 0.003);
    envelope.gain.setTargetAtTime(level / 3, start + 0.015, 0.4);
    envelope.gain.setTargetAtTime(0, start + Math.max(seconds, 0.02), 0.015);
    tone.connect(envelope).connect(this.voices);
    tone.start(start);
    tone.stop(start + seconds + 0.15);
  }
}
