import type { Codec } from '../codec/codec.js';
import { codecForPath } from '../codec/registry.js';
import { PartfileError } from '../base/errors.js';
import { mention } from '../base/option-names.js';
import { checkRoutedPath } from '../path/validate.js';
import { outerCodecOf } from './declarations.js';
import type { FileOutputFormat } from './file-output-format.js';

/** An extension such as `.txt`, as opposed to the decimals of a value. */
const TYPE_EXTENSION = /(?<=[^/])(?:\.[A-Za-z][A-Za-z0-9]{0,7})?$/;

/** Hadoop's name for a task's file. */
export function leafName(baseName: string, task: number): string {
  return `${baseName}-${String(task).padStart(5, '0')}`;
}

/** How the routed paths of one format become the names of files. */
export interface Naming {
  readonly codec: Codec;
  /** The format's extension with its dot, or the empty string. */
  readonly extension: string;
  readonly members: readonly string[];
  /** Whether nothing in the files is compressed. */
  readonly isPlain: boolean;
  /** The end of a name that the user wrote. An extension there is not added again, unlike a key that looks like one. */
  literalEndingOf(path: string): string;
}

export function namingFor<K, V>(format: FileOutputFormat<K, V>): Naming {
  const { template, options, defined } = format.formatSettings;
  const codec = outerCodecOf(format);
  const usual = defined?.extension ?? format.usualExtension;
  const given = options.extension === 'auto' ? usual : (options.extension ?? defined?.extension ?? '');
  if (given === undefined) {
    throw new PartfileError('INVALID_OPTION', 'the format declares no usualExtension for the extension "auto"', {
      remedy: 'Give the extension itself, such as ".dat".',
    });
  }
  const isRouted = format.hasRoutingHook;
  return {
    codec,
    extension: withoutEnding(given.replace(/^(?=[^.])/, '.'), codec.extension),
    members: format.members,
    isPlain: format.formatSettings.codec.name === 'none',
    literalEndingOf: (path) => (isRouted ? '' : (template?.literalEnding ?? path)),
  };
}

function withoutEnding(text: string, ending: string): string {
  return text.endsWith(ending) ? text.slice(0, text.length - ending.length) : text;
}

/** A routed path with the number in a rolling series and the format's extension, but not yet the codec's. */
export function stemOf(path: string, index: number | undefined, naming: Naming): string {
  const { codec, extension } = naming;
  const literal = naming.literalEndingOf(path);
  const spelt = literal.length - withoutEnding(withoutEnding(literal, codec.extension), extension).length;
  const name = path.slice(0, path.length - spelt);
  return (
    (index === undefined ? name : name.replace(TYPE_EXTENSION, `-c${String(index).padStart(3, '0')}$&`)) + extension
  );
}

/** The checked names of the files for a routed path. */
export function storedPaths(path: string, index: number | undefined, naming: Naming): string[] {
  checkRoutedPath(path);
  const { codec, members } = naming;
  const name = stemOf(path, index, naming);
  return (members.length === 0 ? [name] : members.map((member) => `${name}/${member}`)).map((stem) => {
    const stored = stem + codec.extension;
    if (stored !== path) checkRoutedPath(stored);
    if (naming.isPlain) checkPlainName(stored);
    return stored;
  });
}

function checkPlainName(path: string): void {
  const { name, extension } = codecForPath(path);
  if (extension === '' || !path.endsWith(extension)) return;
  throw new PartfileError('INVALID_PATH', `"${path}" would not be compressed, but Hadoop would read it as ${name}`, {
    remedy: `Give ${mention('codec', name)}, or end the name otherwise, for example with {part}.`,
  });
}
