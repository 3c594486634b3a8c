import { inFile, isSequence, openContent, type Content } from '../input/content.js';
import type { InputFile } from './find/find-inputs.js';
import type { ReadSettings } from '../input/input-options.js';
import { openText } from '../formats/csv/csv-reader.js';
import type { SequenceRows } from '../formats/sequence/read/sequence-reader.js';
import type { TextFile } from '../input/text-reader.js';
import { decodeText, type Text } from '../input/decode.js';

/** A file that is decompressed and decoded, but not yet cut into records. */
export type OpenInput = Content & ({ sequence: SequenceRows; text?: undefined } | { sequence?: undefined; text: Text });

/** Opens a file of any format. Closing its `bytes` releases it. */
export async function openInput(input: InputFile, settings: ReadSettings): Promise<OpenInput> {
  const content = await openContent(input, settings);
  const { bytes } = content;
  try {
    const head = await bytes.peek(4, (start) => start.includes(0x0a));
    if (settings.format !== 'sequence' && !isSequence(head)) {
      return { ...content, text: await decodeText(bytes, input, settings) };
    }
    const [{ openSequence }, { SequenceRows }] = await Promise.all([
      import('../formats/sequence/read/open-sequence.js'),
      import('../formats/sequence/read/sequence-reader.js'),
    ]);
    const { writables, codecs, maxRecordSize, partitions = true } = settings;
    const sequence = await openSequence(bytes, { name: input.name, writables, codecs, maxRecordSize });
    return { ...content, sequence: new SequenceRows(input, sequence, partitions ? input.partition : []) };
  } catch (error) {
    await bytes.close();
    throw inFile(error, input);
  }
}

/** Reads an open file up to its first record. Closing the result releases the file. */
export async function rowsOf(
  open: OpenInput,
  input: InputFile,
  settings: ReadSettings,
): Promise<TextFile | SequenceRows> {
  try {
    return open.sequence ?? (await openText(input, open.text.utf8, settings));
  } catch (error) {
    await open.bytes.close();
    throw inFile(error, input);
  }
}

export async function openRecords(input: InputFile, settings: ReadSettings): Promise<TextFile | SequenceRows> {
  return rowsOf(await openInput(input, settings), input, settings);
}
