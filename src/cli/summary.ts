import type { JobReport } from '../index.js';
import { counted, replacements, sized } from './terminal.js';

/** A job's report in a sentence or two. Whatever did not reach the output as it was is named. */
export function summaryOf(report: JobReport, verb: string = 'Wrote'): string {
  const { directory, records, files, bytes, replaced, rejected, rejectedTo = '_rejected/' } = report;
  if (report.skipped) return `Wrote nothing, as ${directory} holds an output and the mode is ignore.`;
  const written = `${counted(records, 'record')} to ${counted(files.length, 'file')} (${sized(bytes)})`;
  const diverted = rejected === 0 ? '' : ` Diverted ${counted(rejected, 'bad record')} to ${rejectedTo}.`;
  return `${verb} ${written} in ${directory}.${replacements(replaced)}${diverted}`;
}

export function blankRowsSkipped(count: number): string {
  return count === 0 ? '' : ` Skipped ${counted(count, 'blank row')}.`;
}
