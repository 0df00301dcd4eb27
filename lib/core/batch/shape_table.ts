import { Pair, type Scanner } from "../../codec/scanner.ts";
import { collectGarbageSparingly } from "../garbage.ts";
import { Area, Capacity, Piece, Template } from "../simd/layout.ts";
import type { Machine } from "../simd/machine.ts";
import { Shape } from "./shape.ts";

/** Past either limit the table is emptied, so memory stays flat however many shapes an input has. */
const MAX_SHAPES = 16_384;
const MAX_TEXT_BYTES = 2 << 20;

/**
 * Shapes that never come again would only age on the heap, so after a table of those the next is small.
 * Now and then a full one is tried, in case they do come again over a longer stretch.
 */
const FEW_SHAPES = 1024;
const SMALL_TABLES_IN_A_ROW = 256;

function hashNames({ bytes, pairs, pairCount, start, measurementEnd }: Scanner): number {
  let hash = 0;
  for (let i = start; i < measurementEnd; i++) hash = Math.imul(hash ^ bytes[i]!, 0x01000193);
  for (let row = 0; row < pairCount * Pair.Width; row += Pair.Width) {
    const end = pairs[row + Pair.Value]!;
    for (let i = pairs[row + Pair.Key]!; i < end; i++) hash = Math.imul(hash ^ bytes[i]!, 0x01000193);
    hash += pairs[row + Pair.Kind]!;
  }
  return (hash ^ hash >>> 15) & (MAX_SHAPES * 4 - 1);
}

/** Numbers the shapes of an input, and writes the templates by which the SIMD matcher knows them. */
export class ShapeTable {
  shapes: Shape[] = [];
  /** By hash, a shape's index plus 1. Two shapes with one hash take turns, so no chain can grow long. */
  readonly #slots = new Uint16Array(MAX_SHAPES * 4);
  #templates: number[] = [];
  #templatesEnd: number = Area.Templates;
  #textBytes = 0;
  #smallTables = 0;
  /** How many records have had one of these shapes. */
  uses = 0;

  get isFull(): boolean {
    return this.shapes.length >= (this.#smallTables > 0 ? FEW_SHAPES : MAX_SHAPES) ||
      this.#textBytes > MAX_TEXT_BYTES;
  }

  clear(): void {
    const wasReused = this.uses > this.shapes.length * 1.25;
    this.#smallTables = wasReused ? 0 : (this.#smallTables + 1) % SMALL_TABLES_IN_A_ROW;
    this.uses = 0;
    this.shapes = [];
    this.#slots.fill(0);
    this.#templates = [];
    this.#templatesEnd = Area.Templates;
    this.#textBytes = 0;
    collectGarbageSparingly();
  }

  /** The index of the shape of the point that the scanner has just read. */
  indexOf(scanner: Scanner): number {
    const slot = hashNames(scanner);
    for (let probe = 0; probe < 4; probe++) {
      const known = this.#slots[slot ^ probe]! - 1;
      if (known < 0) return this.#add(scanner, slot ^ probe);
      if (this.shapes[known]!.describes(scanner)) return known;
    }
    return this.#add(scanner, slot);
  }

  /** The address of a shape's template, or 0 if there is no room for one. */
  templateOf(index: number, machine: Machine<unknown>): number {
    return this.#templates[index] ||= this.#writeTemplate(index, machine);
  }

  #add(scanner: Scanner, slot: number): number {
    const shape = new Shape(scanner);
    this.#textBytes += shape.text.length;
    this.#templates.push(0);
    return (this.#slots[slot] = this.shapes.push(shape)) - 1;
  }

  #writeTemplate(index: number, { bytes, words }: Machine<unknown>): number {
    const { text, ends, kinds, tagCount, measurementLength } = this.shapes[index]!;
    const template = this.#templatesEnd;
    const mostBytes = Template.Size + text.length + kinds.length * (Piece.Text + 16);
    if (template + mostBytes + 16 > Area.Input || kinds.length * 2 > Capacity.Values) return 0;
    const set = (address: number, value: number): void => void (words[address >> 2] = value);
    set(template + Template.Shape, index);
    set(template + Template.Successor, template);
    set(template + Template.Pieces, kinds.length);
    set(template + Template.Tags, tagCount);
    set(template + Template.MeasurementLength, measurementLength);
    let piece = template + Template.Size;
    for (let column = 0, start = 0; column < kinds.length; start = ends[column++]!) {
      const length = ends[column]! - start;
      const size = Piece.Text + ((length + 15) & ~15);
      set(piece + Piece.Length, length);
      set(piece + Piece.Kind, kinds[column]!);
      set(piece + Piece.Mask, (2 << ((length - 1) & 15)) - 1);
      set(piece + Piece.Size, size);
      for (let i = 0; i < length; i++) bytes[piece + Piece.Text + i] = text[start + i]!;
      piece += size;
    }
    this.#templatesEnd = piece;
    return template;
  }
}
