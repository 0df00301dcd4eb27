/// <reference path="./wide_intrinsics.d.ts" />
// Sorts, merges and deletes the entries of one field.

import { Entry } from "../tsm_layout.ts";

function copyEntry(from: i32, to: i32): void {
  store<v128>(to, load<v128>(from));
  store<u64>(to, load<u64>(from, Entry.Type), Entry.Type);
}

/** The end of the strictly ascending entries from `first` on. */
function endOfRun(first: i32, last: i32): i32 {
  if (first === last) return last;
  let entry = first + Entry.Size;
  while (entry < last && load<i64>(entry) > load<i64>(entry - Entry.Size)) entry += Entry.Size;
  return entry;
}

/** Merges two neighbouring runs, keeping one entry for each time. Returns the end of what it wrote. */
function mergeRuns(first: i32, middle: i32, last: i32, start: i32): i32 {
  let left = first;
  let right = middle;
  let out = start;
  for (; left < middle && right < last; out += Entry.Size) {
    const leftTime = load<i64>(left);
    const rightTime = load<i64>(right);
    const leftWins = leftTime === rightTime
      ? load<i32>(left, Entry.Rank) > load<i32>(right, Entry.Rank)
      : leftTime < rightTime;
    copyEntry(leftWins ? left : right, out);
    left += i32(leftTime <= rightTime) * Entry.Size;
    right += i32(rightTime <= leftTime) * Entry.Size;
  }
  const rest = middle - left + last - right;
  memory.copy(out, left < middle ? left : right, rest);
  return out + rest;
}

/** A natural merge sort by time, which drops overwritten entries. `spare` is as large. Returns the new end. */
export function mergeEntries(first: i32, last: i32, spare: i32): i32 {
  let from = first;
  let to = spare;
  let end = last;
  for (let middle = endOfRun(from, end); middle < end; middle = endOfRun(from, end)) {
    let out = to;
    for (let left = from; left < end; middle = endOfRun(left, end)) {
      const next = endOfRun(middle, end);
      out = mergeRuns(left, middle, next, out);
      left = next;
    }
    const emptied = from;
    from = to;
    to = emptied;
    end = out;
  }
  if (from !== first) memory.copy(first, from, end - from);
  return first + end - from;
}

/** Drops the entries from one time to another, both included. Returns the new end. */
export function deleteEntries(first: i32, last: i32, minTime: i64, maxTime: i64): i32 {
  let out = first;
  for (let entry = first; entry < last; entry += Entry.Size) {
    copyEntry(entry, out);
    const time = load<i64>(entry);
    if (time < minTime || time > maxTime) out += Entry.Size;
  }
  return out;
}

/** The first of the sorted entries that is not before the time. */
export function findEntry(first: i32, last: i32, time: i64): i32 {
  let low = 0;
  for (let high = (last - first) / Entry.Size; low < high;) {
    const middle = (low + high) >> 1;
    if (load<i64>(first + middle * Entry.Size) < time) low = middle + 1;
    else high = middle;
  }
  return first + low * Entry.Size;
}
