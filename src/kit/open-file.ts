import type { ByteSink } from '../bytes/sink.js';
import { PartfileError } from '../base/errors.js';
import type { FileLayout, FileName } from '../record/file-facts.js';
import { EncodedOutput } from '../file/encoded-output.js';
import type { FileSettings } from '../file/file-settings.js';
import { FileWriter } from '../writer/file-writer.js';
import { TextEncoding } from '../file/text-encoding.js';
import type { FileOutputFormat } from './file-output-format.js';

/** Refuses what is not a format. It goes by shape, as a format may come from another copy of this package. */
export function checkFormat<K, V>(format: FileOutputFormat<K, V>): void {
  if (format?.formatSettings !== undefined && typeof format.createRecordWriter === 'function') return;
  throw new PartfileError('INVALID_OPTION', 'the format is not a FileOutputFormat with createRecordWriter', {
    remedy: 'Give an instance, such as new TextOutputFormat().',
  });
}

export function fileSettingsFor<K, V>(
  format: FileOutputFormat<K, V>,
  shared: Omit<FileSettings, 'encoding' | 'codec' | 'level'>,
): FileSettings {
  const { charset, unmappable, codec, level } = format.formatSettings;
  const { budget, job, latch, warn, tableOf, existing } = shared;
  const encoding = new TextEncoding(charset, unmappable, { characters: structureOf(format.layout), warn });
  return { encoding, codec, level, budget, job, latch, warn, tableOf, existing };
}

/** The delimiters and escapes of a layout that can stand inside another character. No byte below a digit does. */
function structureOf({ format, delimiter, separator, escape }: FileLayout): string {
  const marks = [delimiter, separator, (escape === 'backslash' || format === 'jsonl') && '\\'];
  const firsts = marks.map((mark) => (typeof mark === 'string' ? mark.slice(0, 1) : ''));
  return [...new Set(firsts)].filter((character) => character >= '0' && character <= '~').join('');
}

/** Stacks the layers of one file: format, charset, codec, sink. There is a sink for each of the format's members. */
export function openFile<K, V>(
  format: FileOutputFormat<K, V>,
  sinks: ByteSink[],
  settings: FileSettings,
  name?: FileName,
): FileWriter<K, V> {
  const outputs = sinks.map((sink) => new EncodedOutput(sink, settings, name));
  if (outputs.length > 1) {
    const members = new Map(format.members.map((name, index) => [name, outputs[index]]));
    for (const output of outputs) output.members = members;
  }
  return new FileWriter(outputs[0], settings, (out) => format.createRecordWriter(out));
}
