import type { FileLayout } from '../record/file-facts.js';
import type { FileOutputFormat } from './file-output-format.js';

const GENERATED_PLACEHOLDER = /\{\{|\}\}|\{(?:part|task|now)(?::[^{}]*)?\}/g;

/** What the manifest records about the layout of a format's files: the format's own part, and what the base adds. */
export function storedLayouts<K, V>(format: FileOutputFormat<K, V>): (headerBytes: number | undefined) => FileLayout {
  const partitionFields = format.partitionBy.length;
  const shared: FileLayout = {
    ...format.layout,
    ...(partitionFields > 0 && { partitionFields }),
    ...(mayNameByRecord(format) && { keyedNames: true }),
  };
  const byHeader = new Map<number | undefined, FileLayout>([[undefined, shared]]);
  return (headerBytes) => {
    if (!byHeader.has(headerBytes)) byHeader.set(headerBytes, { ...shared, headerBytes });
    return byHeader.get(headerBytes)!;
  };
}

/** Whether the name of a file, apart from its directory, may say something about its records. */
export function mayNameByRecord<K, V>(format: FileOutputFormat<K, V>): boolean {
  const template = format.formatSettings.options.path ?? '';
  return format.hasRoutingHook || /\}[^/]*$/.test(template.replace(GENERATED_PLACEHOLDER, ''));
}
