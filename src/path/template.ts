import { PartfileError } from '../base/errors.js';
import { kindOf } from '../base/describe.js';
import { escapePathSegment, escapeWithinSegment, isPathValue, type PathValue } from './escape.js';
import { parsePieces, type Piece } from './template-syntax.js';
import { type TimeOptions, TimeReader } from '../time/time-reader.js';
import type { TimePattern } from '../time/pattern.js';

/** What the placeholders that are not fields stand for. */
export interface TemplateContext {
  /** The leaf name, such as `part-00000`. */
  part: string;
  task: number;
  /** The start of the job or batch. */
  now: Date;
  /** The path of the input that the records come from. */
  input: string | undefined;
}

/** A checked path template. */
export interface PathTemplate {
  /** The distinct fields that it uses: names, or numbers from 1. */
  readonly fields: readonly (string | number)[];
  /** For each field, whether it is used other than as a time. */
  readonly fieldsAsText: readonly boolean[];
  /** For each field, the shortest span of time that paths tell apart, in milliseconds. It is 0 for text. */
  readonly fieldSteps: readonly number[];
  readonly usesPart: boolean;
  readonly usesTask: boolean;
  readonly usesInput: boolean;
  /** The literal text after the last placeholder. */
  readonly literalEnding: string;
  /** Returns the function that makes a path from a record's values, given in the order of {@link fields}. */
  bind(context: TemplateContext): (values: readonly unknown[]) => string;
  /**
   * For a template whose only field is a time, this returns a function from that field's UTF-8 bytes to the path. That
   * function never throws; it returns undefined for whatever must go through {@link bind}.
   */
  bindTimeBytes(
    context: TemplateContext,
  ): ((bytes: Uint8Array, start: number, end: number) => string | undefined) | undefined;
}

type FieldPiece = Extract<Piece, { field: unknown }>;
type FixedPiece = Exclude<Piece, FieldPiece>;

const MOST_CACHED = 65_536;

/** Remembers what `make` gave for recent keys, so that an equal key gets the same string, already hashed. */
function remember<K>(make: (key: K) => string): (key: K) => string {
  const known = new Map<K, string>();
  let lastKey: K | undefined;
  let last: string | undefined;
  return (key) => {
    if (key === lastKey && last !== undefined) return last;
    let text = known.get(key);
    if (text === undefined) {
      if (known.size >= MOST_CACHED) known.clear();
      known.set(key, (text = make(key)));
    }
    lastKey = key;
    return (last = text);
  };
}

function isField(piece: Piece): piece is FieldPiece {
  return 'field' in piece;
}

function fieldError(field: string | number, error: unknown): unknown {
  if (!(error instanceof PartfileError)) return error;
  return new PartfileError(error.code, `in field ${JSON.stringify(field)}, ${error.reason}`, { remedy: error.remedy });
}

function present(value: unknown, field: string | number): unknown {
  if (value !== undefined) return value;
  throw new PartfileError('INVALID_RECORD', `field ${JSON.stringify(field)}, which the path needs, is missing`, {
    remedy: 'Give every record that field, or correct the path template.',
  });
}

function lastPartsOf(input: string, count: number, startsName: boolean): string {
  const path = input.replace(/^[a-z][a-z\d+.-]+:\/\/[^/]*/i, '');
  const parts = path.split(process.platform === 'win32' ? /[/\\]/ : '/').filter((part) => part !== '' && part !== '.');
  return (parts.length > 0 ? parts.slice(-count) : [input])
    .map((part, i) => (i > 0 || startsName ? escapePathSegment(part) : escapeWithinSegment(part)))
    .join('/');
}

function noInput(): never {
  throw new PartfileError(
    'INVALID_OPTION',
    'the path template uses {input}, but the records come from no named input',
    {
      remedy: 'Read them from a file, take {input} out of the template, or write {.input} for a field called "input".',
    },
  );
}

class Template implements PathTemplate {
  readonly fields: readonly (string | number)[];
  readonly fieldsAsText: readonly boolean[];
  readonly fieldSteps: readonly number[];
  readonly usesPart: boolean;
  readonly usesTask: boolean;
  readonly usesInput: boolean;
  readonly literalEnding: string;

  constructor(
    private readonly pieces: readonly Piece[],
    private readonly times: TimeReader,
  ) {
    this.fields = [...new Set(pieces.filter(isField).map(({ field }) => field))];
    this.fieldsAsText = this.fields.map((field) => pieces.some((it) => it.kind === 'text' && it.field === field));
    this.fieldSteps = this.fields.map((field) => {
      const uses = pieces.filter(isField).filter((piece) => piece.field === field);
      return Math.min(...uses.map((piece) => (piece.kind === 'time' ? piece.pattern.step : 0)));
    });
    this.usesPart = pieces.some(({ kind }) => kind === 'part');
    this.usesTask = pieces.some(({ kind }) => kind === 'task');
    this.usesInput = pieces.some(({ kind }) => kind === 'input');
    const last = pieces.at(-1);
    this.literalEnding = last?.kind === 'literal' ? last.text : '';
  }

  bind(context: TemplateContext): (values: readonly unknown[]) => string {
    // A missing input is reported only when a record needs its path, so a task without records does not fail.
    if (this.usesInput && context.input === undefined) return noInput;
    const renderers = this.runs(context).map((run) => this.bindRun(run));
    if (renderers.length === 1) return renderers[0];
    return (values) => {
      let path = '';
      for (const render of renderers) path += render(values);
      return path;
    };
  }

  bindTimeBytes(context: TemplateContext): ReturnType<PathTemplate['bindTimeBytes']> {
    if (this.fields.length !== 1 || this.fieldsAsText[0]) return undefined;
    if (this.usesInput && context.input === undefined) return () => undefined;
    const show = this.timeShower(this.runs(context)[0]);
    const { times } = this;
    return (bytes, start, end) => {
      const wall = times.readBytes(bytes, start, end);
      return Number.isNaN(wall) ? undefined : show(wall);
    };
  }

  /** Cuts the template into runs. Each has fixed text and either one text field or adjacent uses of one time field. */
  private runs(context: TemplateContext): (string | FieldPiece)[][] {
    const runs: (string | FieldPiece)[][] = [[]];
    let previous: FieldPiece | undefined;
    for (const piece of this.pieces) {
      if (isField(piece)) {
        const isSameTime = piece.kind === 'time' && previous?.kind === 'time' && previous.field === piece.field;
        if (previous !== undefined && !isSameTime) runs.push([]);
        previous = piece;
      }
      runs.at(-1)!.push(isField(piece) ? piece : this.fixedText(piece, context));
    }
    return runs;
  }

  private fixedText(piece: FixedPiece, { part, task, now, input }: TemplateContext): string {
    switch (piece.kind) {
      case 'literal':
        return piece.text;
      case 'part':
        return part;
      case 'task':
        return String(task).padStart(piece.width, '0');
      case 'now':
        return piece.pattern.format(this.times.read(now), this.times.lastOffset());
      case 'input':
        return lastPartsOf(input!, piece.parts, piece.startsName);
    }
  }

  private bindRun(run: readonly (string | FieldPiece)[]): (values: readonly unknown[]) => string {
    const at = run.findIndex((piece) => typeof piece !== 'string');
    const fixed = (start: number, end?: number): string => (run.slice(start, end) as string[]).join('');
    if (at < 0) {
      const path = fixed(0);
      return () => path;
    }
    const piece = run[at] as FieldPiece;
    const { field } = piece;
    const index = this.fields.indexOf(field);
    let render: (value: unknown) => string;
    if (piece.kind === 'time') {
      const show = this.timeShower(run);
      const needed = run.map((it) => typeof it !== 'string' && it.kind === 'time' && it.pattern.needs);
      const needs = (['year', 'day'] as const).find((parts) => needed.includes(parts)) ?? 'clock';
      render = (value) => show(this.times.read(value, needs));
    } else render = this.textShower(fixed(0, at), piece.startsName, fixed(at + 1));
    return (values) => {
      const value = present(values[index], field);
      try {
        return render(value);
      } catch (error) {
        throw fieldError(field, error);
      }
    };
  }

  /** Returns the function that renders a whole run for the wall time that was last read. */
  private timeShower(run: readonly (string | FieldPiece)[]): (wall: number) => string {
    const pieces = run as readonly (string | { pattern: TimePattern })[];
    const step = Math.min(...pieces.map((piece) => (typeof piece === 'string' ? Infinity : piece.pattern.step)));
    // Many spans give the same text, such as the days of one month under `%Y-%m`, and they should share one string.
    const intern = remember((text: string) => text);
    const format = (wall: number, offset: number): string =>
      intern(pieces.map((piece) => (typeof piece === 'string' ? piece : piece.pattern.format(wall, offset))).join(''));
    if (step === 0) return (wall) => format(wall, this.times.lastOffset());
    const formatSpan = remember((span: number) => format(span * step, 0));
    return (wall) => formatSpan(Math.floor(wall / step));
  }

  private textShower(before: string, startsName: boolean, after: string): (value: unknown) => string {
    const escape = startsName ? escapePathSegment : escapeWithinSegment;
    return (value) => before + escape(pathValueOf(value, this.times)) + after;
  }
}

/** Gives a field's value as it stands in a path, before escaping. It refuses a value that has no text form. */
export function pathValueOf(value: unknown, times: TimeReader): PathValue {
  if (isPathValue(value)) return value;
  if (value instanceof Date) return sqlTimestamp(times.read(value));
  throw new PartfileError('INVALID_RECORD', `${kindOf(value)} cannot be part of a path`, {
    remedy: 'Route by a string, number, bigint, boolean, Date or null.',
  });
}

/** Spells a wall time as Spark spells a timestamp in a partition's name, such as `2026-07-28 10:05:03.25`. */
function sqlTimestamp(wall: number): string {
  return new Date(wall)
    .toISOString()
    .replace('T', ' ')
    .replace(/\.?0{0,3}Z$/, '');
}

/** Parses a template such as `{city}/{3:%Y-%m-%d}/{part}`. A fault is an INVALID_OPTION that gives its position. */
export function parseTemplate(text: string, options: TimeOptions = {}): PathTemplate {
  return new Template(parsePieces(text), new TimeReader(options));
}
