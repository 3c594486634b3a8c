import { PartfileError } from '../base/errors.js';
import { traitsOf } from '../kit/declarations.js';
import { defineFormat } from '../kit/define-format.js';
import type { FileOutputFormat } from '../kit/file-output-format.js';
import type { FormatSpecification } from '../kit/format-definition.js';
import type { FormatOptions } from '../kit/format-options.js';
import type { DefinedFormat } from '../tools/format-names.js';
import type { ConformanceCheck } from './check.js';
import * as buffering from './format/buffering.js';
import * as codecs from './format/codecs.js';
import * as declarations from './format/declarations.js';
import * as joining from './format/joining.js';
import { OpenFile } from './format/open-file.js';
import * as reading from './format/reading.js';
import * as rows from './format/rows.js';
import { Trial, type Subject } from './format/trial.js';
import * as writing from './format/writing.js';

/** A format and some records for it. */
export interface FormatUnderTest<K, V> {
  /** Makes the format, with these options beside its own. */
  create(options: FormatOptions<K, V>): FileOutputFormat<K, V>;
  /** At least three records that it accepts in this order. They should differ, and some should hold text beyond ASCII. */
  readonly records: readonly (readonly [K, V])[];
  /** A record that it refuses, best one at which it fails halfway. */
  readonly refused?: readonly [K, V];
  /** The pairs in an uncompressed UTF-8 file. A format whose bytes differ from run to run needs it. */
  read?(file: Buffer): unknown;
  /** True for a format that writes bytes rather than text, but does not declare `binary` itself. */
  readonly binary?: boolean;
}

/** A check with its name, and whether it applies. */
type Entry = readonly [name: string, check: (trial: Trial) => Promise<void>, applies: unknown];

/**
 * The checks that a format must pass to be safe with any charset, codec and routing, and one for each thing that its
 * class, its writer or its definition declares. To find those, it makes one instance and one writer at once.
 *
 * A subject gives either `create` or a definition as `format`. The definition's reader stands in for `read`, so the
 * records must be such as it yields.
 *
 * @example
 * ```ts
 * const records = [['a', 1], ['北京', 2], ['c', 3]] as const;
 * for (const check of formatChecks({ create: (options) => new MyFormat(options), records })) test(check.name, check.run);
 * for (const check of formatChecks({ format: myDefinition, records, options: { assign: ':' } })) test(check.name, check.run);
 * ```
 */
export function formatChecks<K, V>(
  subject:
    | FormatUnderTest<K, V>
    | (Pick<FormatUnderTest<K, V>, 'records' | 'refused' | 'read'> & {
        /** A result of `defineFormat` that has a writer. */
        readonly format: DefinedFormat;
        /** Values for its own options, best other than their defaults. */
        readonly options?: Readonly<Record<string, string | number | boolean | undefined>>;
      }),
): ConformanceCheck[] {
  const trial = new Trial('create' in subject ? ofClass(subject) : ofDefinition(subject));
  const entries = [...commonChecks(trial), ...declaredChecksOrLater(trial)];
  return entries.filter(([, , applies]) => applies).map(([name, check]) => ({ name, run: () => check(trial) }));
}

/** The subject may have methods that use `this`, and other members, such as a `format` that is no definition. */
function ofClass<K, V>(subject: FormatUnderTest<K, V>): Subject {
  return {
    create: (options) => subject.create(options) as FileOutputFormat,
    read: subject.read?.bind(subject),
    binary: subject.binary,
    get records() {
      return subject.records;
    },
    refused: subject.refused,
  };
}

function ofDefinition(subject: Omit<Subject, 'create' | 'format'> & { format: DefinedFormat }): Subject {
  const format = defineFormat(subject.format as FormatSpecification);
  if (format.writes)
    return { ...subject, format, create: (common) => format.create({ ...subject.options, ...common } as never) };
  throw new PartfileError('INVALID_OPTION', `the format ${format.name} has no writer, so there is no file to check`, {
    remedy: 'Give its definition a create.',
  });
}

function commonChecks({ subject }: Trial): Entry[] {
  return [
    ['writes every record', writing.writesEveryRecord, true],
    ['completes a file without records', writing.writesEmptyFile, true],
    ['serves one job after another', writing.servesSeveralJobs, true],
    ['keeps files apart that are open at the same time', writing.keepsFilesApart, true],
    ['completes each file of a rolling series', writing.rolls, true],
    ['applies the hooks for keys and values', writing.appliesHooks, true],
    ['works with every codec', codecs.takesEveryCodec, true],
    ['goes on after a refused record as if it had not come', writing.survivesRefusal, subject.refused],
    ['leaves nothing behind when the job fails', writing.survivesAbort, true],
  ];
}

/** A format that cannot be made yet, as when it waits for a test's set-up, gets these checks as one. */
function declaredChecksOrLater(trial: Trial): Entry[] {
  try {
    return declaredChecks(trial);
  } catch {
    const runAll = async (): Promise<void> => {
      for (const [, check, applies] of declaredChecks(trial)) if (applies) await check(trial);
    };
    return [['holds to all that it declares', runAll, true]];
  }
}

function declaredChecks(trial: Trial): Entry[] {
  const { subject, hasReader, canRead } = trial;
  const { format } = subject;
  const made = trial.create();
  const { binary, codecInside } = traitsOf(made);
  const { layer, writer } = new OpenFile(made);
  // A writer may have one of these names for its own use, which declares nothing.
  const buffers = writer.bufferedBytes !== undefined && (format !== undefined || writer.flush !== undefined);
  const mayBeStateless = writer.isStateless !== undefined;
  void layer.abort();
  const hasMembers = made.members.length > 0;
  const staysApart = hasMembers || format?.join === 'never';
  const declaresAppending = (made.appendable ?? format?.appendable) !== undefined;
  return [
    ['writes all its text in the charset', writing.takesCharset, !binary && !subject.binary],
    ['writes bytes, as it declares binary', declarations.writesBytes, binary],
    ['applies the codec inside the file', codecs.appliesCodecInside, codecInside],
    ['writes each of its members', declarations.writesMembers, format && hasMembers],
    ['declares the same in its class and its definition', declarations.agreesWithClass, format],
    ['gives its name and extension to its files', declarations.namesFiles, format],
    ['passes the common options on', declarations.passesOptionsOn, format],
    ['matches its own files and no plain text', declarations.matchesOwnFiles, format?.matches !== undefined],
    ['reads a file with the options that it was written with', declarations.recordsOptions, hasReader],
    ['reads its records back under every codec', reading.readsEveryCodec, hasReader],
    ['reads its records back in other charsets', reading.readsCharsets, hasReader && !binary],
    ['reads a stream in chunks of any size', reading.readsChunks, hasReader],
    [
      'reads the values of partition directories',
      reading.readsPartitions,
      hasReader && reading.haveFields(trial.records),
    ],
    ['fails on a file that is cut short', reading.noticesTruncation, hasReader && binary],
    ['leaves nothing open when reading stops', reading.stopsEarly, hasReader],
    ['counts the bytes that it buffers', buffering.countsBufferedBytes, buffers],
    ['loses nothing by a flush after any record', buffering.survivesFlush, buffers],
    ['loses nothing with little memory and many open files', buffering.survivesTinyBudget, buffers],
    ['keeps a block that a refused record follows', buffering.keepsBlockOnRefusal, buffers && subject.refused],
    ['rolls by size into complete files', buffering.rollsBySize, format || codecInside || buffers],
    ['is stateless only if a record can be taken back', buffering.takesRecordsBack, mayBeStateless],
    ['keeps the records in order through merge and compact', joining.joinsFiles, hasReader && !staysApart],
    ['keeps its files out of joins', joining.staysApart, hasReader && staysApart],
    [
      'appends records, or refuses with the file untouched',
      joining.appendsOrRefuses,
      !hasMembers && (declaresAppending || (format && canRead)),
    ],
    ['writes the same by rows as by plain values', rows.writesRowsAsValues, format?.rows],
    ['writes the same by batches as by rows', rows.spellsAsItWrites, format?.rows && writer.spellingOf !== undefined],
    ['converts its own files by rows', rows.convertsOwnFiles, format?.rows && hasReader],
    [
      'writes the same with copiesText as without',
      rows.copiesSameText,
      format?.rows && format.copiesText !== undefined,
    ],
  ];
}
