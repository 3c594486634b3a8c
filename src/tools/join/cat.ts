import type { Writable } from 'node:stream';
import { withRemedyRespelt } from '../../base/option-names.js';
import { warnOnce, type WarningOptions } from '../../base/warnings.js';
import { sinkOver } from '../../file/stream-sinks.js';
import { AS_READ_OPTIONS } from '../../input/input-file.js';
import { openInput } from '../../kit/open-input.js';
import { withRecords } from '../find/find-inputs.js';
import { findSources, type InputSource } from '../find/sources.js';
import { checkedSettings, type InputOptions, type WithFormatOptions } from '../input-options.js';
import { TextJoiner } from './text-joiner.js';

/**
 * Writes files, outputs or streams as UTF-8 text to a stream, which it leaves open, as `partfile cat` does. A table's
 * header comes once, the values of Hive directories become fields again, and a binary file gives a line for each record.
 *
 * @example
 * ```ts
 * await cat('out', process.stdout);
 * ```
 */
export async function cat(
  inputs: InputSource | readonly InputSource[],
  stream: Writable | WritableStream<Uint8Array>,
  options: WithFormatOptions<InputOptions & WarningOptions> = {},
): Promise<void> {
  const settings = { keepBlankRows: true, ...checkedSettings(options, ['onWarning'], AS_READ_OPTIONS) };
  const files = withRecords(await findSources([inputs].flat(), settings));
  const joiner = new TextJoiner(
    sinkOver(stream, false),
    {},
    { isOneTable: false, isAlone: files.length === 1, warn: warnOnce(options) },
  );
  try {
    for (const file of files) await joiner.add(await openInput(file, settings));
    await joiner.close();
  } catch (error) {
    // What came before the damage is still worth having.
    await joiner.writer.flush().catch(() => {});
    await joiner.writer.abort();
    throw withRemedyRespelt(error, AS_READ_OPTIONS);
  }
}
