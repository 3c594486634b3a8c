// A format declares things on its class or in its definition. These functions gather them for the layers below.
import { PartfileError, toPartfileError } from '../base/errors.js';
import { mention } from '../base/option-names.js';
import type { WarningOptions } from '../base/warnings.js';
import type { Codec } from '../codec/codec.js';
import { resolveCodec } from '../codec/registry.js';
import type { FileLayout } from '../record/file-facts.js';
import type { FileOutputFormat } from './file-output-format.js';
import type { FormatTraits } from './format-options.js';
import { tellOfMisspelt } from './misspelt-options.js';

const GENERATED_PLACEHOLDER = /\{\{|\}\}|\{(?:part|task|now)(?::[^{}]*)?\}/g;

/** What the class declares comes before what the definition does. */
export function traitsOf<K, V>(format: FileOutputFormat<K, V>): FormatTraits {
  const { defined } = format.formatSettings;
  const codecInside = format.codecInside ?? defined?.codecInside;
  const appendable = format.appendable ?? defined?.appendable ?? (codecInside ? false : undefined);
  return { binary: format.binary ?? defined?.binary, codecInside, appendable };
}

/** Refuses what is not a format, or has options that its declarations rule out. */
export function checkFormat<K, V>(format: FileOutputFormat<K, V>): void {
  // This goes by shape, as a format may come from another copy of this package.
  if (format?.formatSettings === undefined || typeof format.createRecordWriter !== 'function') {
    const isDefinition = typeof (format as { create?: unknown } | undefined)?.create === 'function';
    throw new PartfileError('INVALID_OPTION', 'the format is not a FileOutputFormat with createRecordWriter', {
      remedy: `Give an instance, such as ${isDefinition ? "the result of the definition's create()" : 'new TextOutputFormat()'}.`,
    });
  }
  const { binary, codecInside } = traitsOf(format);
  const { charset, codec } = format.formatSettings;
  if (binary && charset.name !== 'UTF-8') {
    throw new PartfileError('INVALID_OPTION', `the format is binary, so it cannot be written in ${charset.name}`, {
      remedy: 'Leave `charset` out.',
    });
  }
  if (typeof codecInside === 'object' && !codecInside.includes(codec.name)) {
    throw new PartfileError('INVALID_OPTION', `the format cannot hold data that is compressed with ${codec.name}`, {
      remedy: `Give ${mention('codec')} as one of: ${codecInside.join(', ')}.`,
    });
  }
}

/** As {@link checkFormat}, for a writer whose `onWarning` is to hear of misspelt options. */
export function checkFormatFor<K, V>(format: FileOutputFormat<K, V>, options: WarningOptions): void {
  checkFormat(format);
  tellOfMisspelt(format.formatSettings.misspelt, options);
}

/** The codec that compresses a file of the format as a whole. */
export function outerCodecOf<K, V>(format: FileOutputFormat<K, V>): Codec {
  return traitsOf(format).codecInside ? resolveCodec('none') : format.formatSettings.codec;
}

/** What the manifest records about all the files of a format: its own layout, and what the base adds to that. */
export function recordedLayoutOf<K, V>(format: FileOutputFormat<K, V>): FileLayout {
  let own: FileLayout;
  try {
    own = format.layout;
  } catch (error) {
    throw toPartfileError(error, 'USER_CODE_FAILED', "the format's layout failed");
  }
  const named = format.formatSettings.defined?.layoutFor(own) ?? own;
  // A class that names its layout is known to its reader. For any other, a reader must be told what not to try.
  const { binary, codecInside } = named === own && own.format !== 'custom' ? ({} as FormatTraits) : traitsOf(format);
  const partitionFields = format.partitionBy.length;
  return {
    ...named,
    ...(binary && { binary }),
    ...(codecInside && { codecInside: true }),
    ...(partitionFields > 0 && { partitionFields }),
    ...(mayNameByRecord(format) && { keyedNames: true }),
  };
}

/** Whether the name of a file, apart from its directory, may say something about its records. */
export function mayNameByRecord<K, V>(format: FileOutputFormat<K, V>): boolean {
  const template = format.formatSettings.options.path ?? '';
  return format.hasRoutingHook || /\}[^/]*$/.test(template.replace(GENERATED_PLACEHOLDER, ''));
}
