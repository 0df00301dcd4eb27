/// <reference path="./intrinsics.d.ts" />
// A template holds the text of a shape's names, so that a record of that shape is read by comparing 8 bytes
// at a time, and its names need not be hashed or listed.

import { Area, Capacity, Control, Key, Names, Piece } from "../layout.ts";
import { value } from "./values.ts";

/** The bytes of a list of names. */
export function sizeOf(names: i32): i32 {
  return (Names.Width + load<i32>(names, Names.Columns * 4) * Key.Width) * 4;
}

function hasText(address: i32, piece: i32): bool {
  const length = load<i32>(piece, Piece.Length);
  let done = 0;
  for (; length - done > 8; done += 8) {
    if (load<u64>(address + done) !== load<u64>(piece + done, Piece.Text)) return false;
  }
  const differences = load<u64>(address + done) ^ load<u64>(piece + done, Piece.Text);
  const spareBits = u64(load<i32>(piece, Piece.SpareBits));
  return differences << spareBits === 0;
}

/** Fills the values of the record at `start`, and returns where its fields end, or 0 if it has another shape. */
export function matchColumns(start: i32, template: i32, values: i32): i32 {
  let at = start;
  let piece = template + sizeOf(template);
  const valuesEnd = values + load<i32>(template, Names.Columns * 4) * 8;
  for (let slot = values; slot < valuesEnd; slot += 8) {
    if (!hasText(at, piece)) return 0;
    at += load<i32>(piece, Piece.Length);
    store<i32>(slot, at);
    at = value(at, load<i32>(piece, Piece.Kind));
    if (at === 0) return 0;
    store<i32>(slot, at, 4);
    piece += load<i32>(piece, Piece.Size);
  }
  return at;
}

/** Whether a record that has been scanned has a template's shape, byte for byte. */
function fits(start: i32, names: i32, values: i32, template: i32): bool {
  const columns = load<i32>(names, Names.Columns * 4);
  if (columns !== load<i32>(template, Names.Columns * 4)) return false;
  let piece = template + sizeOf(template);
  for (let column = 0, at = start; column < columns; at = load<i32>(values + column++ * 8, 4)) {
    const kind = load<i32>(names + column * Key.Width * 4, (Names.Width + Key.Kind) * 4);
    if (kind !== load<i32>(piece, Piece.Kind) || !hasText(at, piece)) return false;
    piece += load<i32>(piece, Piece.Size);
  }
  return true;
}

/** It may write up to 7 bytes too many. */
function copyWords(from: i32, length: i32, to: i32): void {
  for (let done = 0; done < length; done += 8) store<u64>(to + done, load<u64>(from + done));
}

/** Returns the new template of a record that has been scanned, or 0 if there is no room. */
export function addTemplate(start: i32, names: i32, values: i32): i32 {
  const template = load<i32>(Control.TemplatesEnd * 4);
  const columns = load<i32>(names, Names.Columns * 4);
  let piece = template + sizeOf(names);
  let mostBytes = columns * (Piece.Text + 10) + load<i32>(names, Names.MeasurementLength * 4);
  for (let column = 0; column < columns; column++) {
    mostBytes += load<i32>(names + column * Key.Width * 4, (Names.Width + Key.Length) * 4);
  }
  if (mostBytes > Area.Tally - piece) {
    store<i32>(Control.Unhoused * 4, load<i32>(Control.Unhoused * 4) + 1);
    return 0;
  }
  copyWords(names, sizeOf(names), template);
  for (let column = 0, at = start; column < columns; at = load<i32>(values + column++ * 8, 4)) {
    const length = load<i32>(values + column * 8) - at;
    store<i32>(piece, length, Piece.Length);
    store<i32>(piece, load<i32>(names + column * Key.Width * 4, (Names.Width + Key.Kind) * 4), Piece.Kind);
    store<i32>(piece, (-length & 7) * 8, Piece.SpareBits);
    store<i32>(piece, Piece.Text + (length + 7 & ~7), Piece.Size);
    copyWords(at, length, piece + Piece.Text);
    piece += load<i32>(piece, Piece.Size);
  }
  store<i32>(Control.TemplatesEnd * 4, piece);
  return template;
}

export function shapeHashOf(names: i32): u64 {
  return load<u64>(names, Names.MeasurementLow * 4) ^ load<u64>(names, Names.KeysLow * 4);
}

/**
 * The template of a record that has been scanned, or 0. A template is of use only if it can be foreseen, so a
 * shape gets one when it has twice come after the same shape, whose hash is `before`.
 */
export function templateOf(start: i32, names: i32, values: i32, before: i32): i32 {
  const hash = shapeHashOf(names);
  const entry = Area.Directory + (i32(hash >>> 8) & Capacity.Directory - 1) * 8;
  const isListed = load<i32>(entry) === i32(hash >>> 32);
  // Addresses are even, so an odd word is the hash of the shape that came before.
  const template = load<i32>(entry, 4);
  if (template !== 0 && (template & 1) === 0) {
    return isListed && fits(start, names, values, template) ? template : 0;
  }
  const added = template === (before | 1) && isListed ? addTemplate(start, names, values) : 0;
  store<i32>(entry, i32(hash >>> 32));
  store<i32>(entry, added !== 0 ? added : before | 1, 4);
  return added;
}
