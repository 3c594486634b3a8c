import { inFile, isSequence, openContent } from './content.js';
import { PartfileError } from '../base/errors.js';
import type { InputFile } from '../tools/find/find-inputs.js';
import { DEFAULT_MAX_RECORD_SIZE, type InputOptions } from './input-options.js';
import { LineParser } from './line-parser.js';
import { decodeText } from './decode.js';

/** The lines of a file in any codec and charset, many at a time, cut as Hadoop cuts them. */
export async function* readLines(
  input: InputFile,
  options: Pick<InputOptions, 'charset' | 'codec' | 'codecs' | 'maxRecordSize'> = {},
): AsyncGenerator<string[]> {
  const { bytes } = await openContent(input, options);
  const parser = new LineParser(options.maxRecordSize ?? DEFAULT_MAX_RECORD_SIZE, '\t');
  parser.fieldLimit = 0;
  const parsed = (): string[] => {
    const lines: string[] = [];
    while (parser.next()) lines.push(parser.text);
    return lines;
  };
  try {
    if (isSequence(await bytes.peek(4))) {
      throw new PartfileError('UNSUPPORTED', 'this is a SequenceFile, not text', { remedy: 'Read it as one.' });
    }
    for await (const chunk of (await decodeText(bytes, input, options)).utf8) if (parser.feed(chunk)) yield parsed();
    parser.finish();
    yield parsed();
  } catch (error) {
    throw inFile(error, input, { line: parser.lastLine });
  } finally {
    await bytes.close();
  }
}
