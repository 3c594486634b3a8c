import type { FileName } from '../record/file-facts.js';
import { withoutCodecExtension } from '../codec/registry.js';
import { nameOf } from '../fs/paths.js';
import { seriesOf, withoutJobId, withoutTaskNumber } from '../path/series.js';
import { checkRoutedPath } from '../path/validate.js';
import { appendedLeaf, appendedName, type AppendedName } from '../path/appended-names.js';
import { leafName, namingFor, stemOf, storedPaths, type Naming } from './file-names.js';
import type { FileOutputFormat } from './file-output-format.js';
import type { PathHooks, TaskContext } from './format-options.js';
import { RecordPaths, type PathRecipe } from './record-paths.js';
import { mayNameByRecord } from './declarations.js';
import { hookFailed } from './hooks.js';

/** The part of a template that gives the file's own name. A slash within braces belongs to a time pattern. */
const NAME_IN_TEMPLATE = /(?:\{[^{}]*\}|[^/])*$/;

/** Where the records of one path go. */
export interface Route {
  readonly path: string;
  /** If a file's name is taken, it gets the job's id. */
  readonly mayBeRenamed: boolean;
}

/** The paths of one format's files in one task: from the options and the hooks to the names that are stored. */
export class TaskPaths<K, V> {
  /** Whether all records go to one path. */
  readonly isFixed: boolean;
  /** Whether a hook of the user's makes each record's path from the leaf name. */
  readonly hasRecordHook: boolean;
  readonly #format: FileOutputFormat<K, V>;
  readonly #context: TaskContext;
  readonly #naming: Naming;
  readonly #leaf: AppendedName;
  /** Whether such a hook, or the option `numOfTrailingLegs`, may change a path. */
  readonly #isHooked: boolean;
  readonly #isKeyed: boolean;
  /** The series of all the files, where the options alone tell it. */
  readonly #series: string | undefined;
  /** The leaf name that records' paths are made from. */
  readonly #routedLeaf: string;
  readonly #paths: RecordPaths<K, V> | undefined;

  /** `uniqueSuffix` keeps the files apart from those of other jobs, where they must be. */
  constructor(
    format: FileOutputFormat<K, V>,
    context: TaskContext,
    baseName: string,
    uniqueSuffix: string | undefined,
  ) {
    const { options, template, partitionBy } = format.formatSettings;
    this.#format = format;
    this.#context = context;
    this.#naming = namingFor(format);
    const base = options.baseName ?? baseName;
    const given = appendedLeaf(leafName(base, context.task), uniqueSuffix);
    const makeLeaf = (name: string): string => {
      try {
        return format.generateLeafFileName(name, context);
      } catch (error) {
        throw hookFailed('generateLeafFileName', error);
      }
    };
    const leaf = (this.#leaf = appendedName(makeLeaf(given.plain), given, context, makeLeaf));
    if (typeof leaf.plain !== 'string') checkRoutedPath(leaf.plain);
    this.hasRecordHook =
      format.hasOwnHook('generateFileNameForKeyValue') || format.hasOwnHook('getInputFileBasedOutputFileName');
    this.#routedLeaf = this.hasRecordHook ? leaf.plain : leaf.stored;
    this.#paths = this.#recordPathsFor(this.#routedLeaf);
    const variesByTemplate = template !== undefined && (template.fields.length > 0 || template.usesInput);
    this.#isHooked = format.hasRoutingHook;
    this.isFixed = !this.#isHooked && !variesByTemplate && partitionBy.length === 0;
    this.#isKeyed = mayNameByRecord(format);
    const pattern = NAME_IN_TEMPLATE.exec(options.path ?? '{part}')![0];
    const isNumbered = /\{(?:part|task)\b/.test(pattern) && !this.#isKeyed && leaf.plain === given.plain;
    if (isNumbered) this.#series = this.#storedName(pattern.replaceAll('{part}', () => base));
  }

  /** How another thread gets the same paths for the current input. It cannot if a hook has a say. */
  get recipe(): PathRecipe | undefined {
    if (this.#isHooked) return undefined;
    const { options, template, partitionBy } = this.#format.formatSettings;
    const { path, timezone, dateOrder, fieldNames } = options;
    const { task, startedAt, inputFile: input } = this.#context;
    const inputFile = template?.usesInput ? input && withoutCodecExtension(input) : undefined;
    const leaf = this.#routedLeaf;
    return { path, options: { timezone, dateOrder, fieldNames }, partitionBy, leaf, task, startedAt, inputFile };
  }

  /** The path that stands for a record's route. */
  pathOf(key: K, value: V): string {
    const name = this.#paths === undefined ? this.#routedLeaf : this.#paths.pathOf(key, value);
    return this.#isHooked ? this.#applyHooks(key, value, name) : name;
  }

  /** The route for a path that `pathOf` has just given this record for the first time. */
  routeOf(path: string, key: K, value: V): Route {
    if (!this.hasRecordHook) return { path, mayBeRenamed: this.#leaf.mayBeRenamed && this.#usesLeaf };
    const remake = (leaf: string): string =>
      this.#applyHooks(key, value, this.#recordPathsFor(leaf)?.pathOf(key, value) ?? leaf);
    const { stored, mayBeRenamed } = appendedName(path, this.#leaf, this.#context, remake);
    return { path: stored, mayBeRenamed };
  }

  /** The checked names of a route's files: one, or one for each of the format's members. */
  filesOf({ path, mayBeRenamed }: Route, index: number | undefined): FileName[] {
    // Members must keep their names, so their directory takes the id at once.
    const routed = mayBeRenamed && this.#naming.members.length > 0 ? `${path}_${this.#context.job}` : path;
    const paths = storedPaths(routed, index, this.#naming);
    if (this.#naming.members.length > 0) return paths.map((member) => ({ path: member }));
    const name = this.#series ?? withoutJobId(this.#storedName(path));
    const series = this.#isKeyed || this.#series !== undefined || !this.#usesLeaf ? name : withoutTaskNumber(name);
    const file = { path: paths[0] };
    return [series === seriesOf(file, this.#isKeyed) ? file : { path: file.path, series }];
  }

  get #usesLeaf(): boolean {
    return this.#format.formatSettings.template?.usesPart !== false;
  }

  #storedName(path: string): string {
    return nameOf(stemOf(path, undefined, this.#naming)) + this.#naming.codec.extension;
  }

  #recordPathsFor(leaf: string): RecordPaths<K, V> | undefined {
    const settings = this.#format.formatSettings;
    const isUsed = settings.template !== undefined || settings.partitionBy.length > 0;
    return isUsed ? new RecordPaths(settings, this.#context, leaf, withoutCodecExtension) : undefined;
  }

  #applyHooks(key: K, value: V, name: string): string {
    let hook: keyof PathHooks<K, V> = 'generateFileNameForKeyValue';
    try {
      const path = this.#format.generateFileNameForKeyValue(key, value, name, this.#context);
      hook = 'getInputFileBasedOutputFileName';
      return this.#format.getInputFileBasedOutputFileName(path, this.#context);
    } catch (error) {
      throw hookFailed(hook, error);
    }
  }
}
