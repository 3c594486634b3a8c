import { PartfileError } from '../../base/public.js';
import { RowParser } from '../../input/public.js';
import { FieldKind } from '../../record/public.js';

/** Lines whose fields are the named groups of a regular expression. Each row keeps the whole line as its text. */
export class PatternParser extends RowParser {
  readonly names: readonly string[];
  readonly #pattern: RegExp;

  constructor(maxRecordSize: number, pattern: string | RegExp) {
    super(maxRecordSize);
    this.row.syntax = 'csv';
    this.#pattern = compilePattern(pattern);
    this.names = groupNamesOf(this.#pattern);
  }

  next(): boolean {
    if (this.at >= this.end) return false;
    const end = this.lineEnd();
    if (end >= this.end && !this.isLast) return false;
    this.acceptLine(end);
    this.row.reserve((this.row.length = this.names.length));
    this.fault = this.#findFields(this.text);
    return true;
  }

  #findFields(line: string): PartfileError | undefined {
    const { start, end, starts, ends, kinds } = this.row;
    const groups = this.#pattern.exec(line)?.indices!.groups;
    if (groups === undefined) {
      return new PartfileError('INVALID_RECORD', `the line ${JSON.stringify(line.slice(0, 80))} does not match`, {
        remedy: 'Check `pattern`.',
      });
    }
    const isAscii = line.length === end - start;
    for (const [index, name] of this.names.entries()) {
      const [from, to] = groups[name] ?? [0, 0];
      kinds[index] = groups[name] ? FieldKind.Text : FieldKind.Null;
      if (!isAscii && !line.slice(from, to).isWellFormed()) {
        return new PartfileError('INVALID_RECORD', `the group "${name}" takes half of a character`, {
          remedy: 'Write `pattern` so that it is valid with the flag u.',
        });
      }
      starts[index] = start + (isAscii ? from : Buffer.byteLength(line.slice(0, from)));
      ends[index] = starts[index] + (isAscii ? to - from : Buffer.byteLength(line.slice(from, to)));
    }
    return undefined;
  }
}

/** It takes whole characters where the pattern allows that, and Python's spelling of a named group. */
export function compilePattern(pattern: string | RegExp): RegExp {
  const refusal = (reason: string): PartfileError =>
    new PartfileError('INVALID_OPTION', `\`pattern\` ${reason}`, {
      remedy: 'Give a regular expression of JavaScript with a named group for each field, such as ^(?<ip>\\S+).',
    });
  if (typeof pattern !== 'string' && typeof pattern?.source !== 'string') throw refusal('is no regular expression');
  const { source, flags } = typeof pattern === 'string' ? { source: pattern, flags: '' } : pattern;
  const kept = `d${flags.replace(/[dgy]/g, '')}`;
  let failure: unknown;
  for (const text of [source, source.replaceAll('(?P<', '(?<')]) {
    for (const more of ['u', '']) {
      let compiled: RegExp;
      try {
        compiled = new RegExp(text, kept + more);
      } catch (error) {
        failure = error;
        continue;
      }
      if (groupNamesOf(compiled).length > 0) return compiled;
      throw refusal('has no named group');
    }
  }
  throw refusal(`is malformed (${(failure as Error).message.split(': ').at(-1)})`);
}

function groupNamesOf({ source, flags }: RegExp): string[] {
  return Object.keys(new RegExp(`|${source}`, flags).exec('')!.groups ?? {});
}
