import type { JobReport, PassedOver } from '../index.js';
import { counted, replacements, sized } from './terminal.js';

/** A job's report in a sentence or two. Whatever did not reach the output as it was is named. */
export function summaryOf(report: JobReport, verb: string = 'Wrote'): string {
  const { directory, records, files, bytes, replaced, rejected, rejectedTo = '_rejected/' } = report;
  if (report.skipped) return `Wrote nothing, as ${directory} holds an output and the mode is ignore.`;
  const written = `${counted(records, 'record')} to ${counted(files.length, 'file')} (${sized(bytes)})`;
  const diverted = rejected === 0 ? '' : ` Diverted ${counted(rejected, 'bad record')} to ${rejectedTo}.`;
  return `${verb} ${written} in ${directory}.${replacements(replaced)}${diverted}`;
}

/** A sentence to add to a summary, if any row of the input was no record. */
export function rowsSkipped({ blankRows, repeatedHeaders = 0 }: PassedOver): string {
  const kinds = [
    blankRows && counted(blankRows, 'blank row'),
    repeatedHeaders && counted(repeatedHeaders, 'repeated header'),
  ];
  return blankRows + repeatedHeaders === 0 ? '' : ` Skipped ${kinds.filter(Boolean).join(' and ')}.`;
}
