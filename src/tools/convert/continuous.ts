import { hasCode, PartfileError } from '../../base/errors.js';
import { openContinuous } from '../../job/continuous.js';
import type { JobReport } from '../../job/report.js';
import { isPath, type InputSource } from '../find/sources.js';
import { refuse, type ConvertOptions } from './options.js';
import { destinationOf, pump } from './pump.js';
import { withConversion } from './run.js';
import type { PassedOver, Source } from './source.js';

/** What all the batches of a conversion with `commitEvery` have added. */
export interface BatchesReport extends PassedOver {
  /** How many batches were published. */
  readonly batches: number;
  /** Their records, without rejected ones. */
  readonly records: number;
  /** How many bad records were diverted. */
  readonly rejected: number;
}

export async function convertBatches(
  inputs: readonly InputSource[],
  output: string | URL,
  options: ConvertOptions,
): Promise<BatchesReport> {
  refuse(options, ['tasks', 'job', 'dryRun', 'force'], 'with `commitEvery`');
  if (options.mode !== 'append') refuse(options, ['mode'], 'with `commitEvery`, which always appends');
  const { commitEvery, task, sync, fileSystem, signal } = options;
  const total = { batches: 0, records: 0, rejected: 0, blankRows: 0 };
  const onCommit = (report: JobReport): void | Promise<void> => {
    total.batches++;
    total.records += report.records;
    total.rejected += report.rejected;
    return options.onCommit?.(report);
  };

  // The reading stops at the caller's signal, and when the writer fails between two records.
  const reading = new AbortController();
  const stop = (): void => reading.abort(signal?.reason);
  if (signal?.aborted) stop();
  signal?.addEventListener('abort', stop);
  let isOpen = false;
  try {
    await withConversion(
      inputs,
      options,
      { output, live: true, signal: reading.signal },
      async (conversion, resources) => {
        isOpen = true;
        const batching = { commitEvery, task, sync, fileSystem, onCommit, onError: stop };
        const writer = await openContinuous(output, conversion.plan.format, {
          ...resources,
          ...batching,
          signal: undefined,
        });
        try {
          await pump(conversion, destinationOf(writer, options));
        } catch (error) {
          // A stream cannot be read again, so the records before a bad one are kept too.
          await writer.close();
          if (!hasCode(error, 'ABORTED')) throw error;
          checkStoppedCleanly(conversion.source, options);
        }
        await writer.close();
        Object.assign(total, conversion.source.passedOver);
      },
    );
  } catch (error) {
    if (isOpen || !hasCode(error, 'ABORTED') || inputs.some(isPath)) throw error;
  } finally {
    signal?.removeEventListener('abort', stop);
  }
  return total;
}

/** A signal is the normal end of a stream, but not of a file. */
function checkStoppedCleanly({ inputs, endsWithLine }: Source, { onNotice }: ConvertOptions): void {
  if (inputs.some(({ size }) => size > 0)) {
    throw new PartfileError('ABORTED', 'the work was cancelled, and the records so far have been committed');
  }
  if (!endsWithLine) onNotice?.('the input stopped within a line, which was not written.');
}
