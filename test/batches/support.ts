import { vi } from 'vitest';
import { convert, MemoryFileSystem, PartfileError } from '../../src/index.js';
import { TextReader } from '../../src/input/text-reader.js';
import { FileWriter } from '../../src/writer/file-writer.js';

export interface Trial {
  /** The chunks of each input, by its name. */
  readonly inputs: Record<string, Buffer[]>;
  readonly options: Record<string, any>;
  /** Whether the only input is given as a stream. */
  readonly isStream?: boolean;
}

export function inChunks(text: string | Buffer, size: () => number = () => 1 << 16): Buffer[] {
  const [bytes, chunks] = [Buffer.from(text), [] as Buffer[]];
  for (let at = 0; at < bytes.length; at += chunks.at(-1)!.length) chunks.push(bytes.subarray(at, at + size()));
  return chunks;
}

/** All that a user could see of a conversion. */
async function outcomeOf({ inputs, options, isStream }: Trial) {
  const fileSystem = new MemoryFileSystem();
  await fileSystem.makeDirectory('/in');
  for (const [name, chunks] of Object.entries(inputs)) {
    const file = await fileSystem.create(`/in/${name}`);
    for (const chunk of chunks) await file.write(chunk);
    await file.close();
  }
  const names = Object.keys(inputs);
  const sources = isStream
    ? [{ name: names[0], read: () => fileSystem.read(`/in/${names[0]}`) }]
    : names.map((name) => `/in/${name}`);
  const told: string[] = [];
  const tell = (message: string) => void told.push(message);
  try {
    const report = await convert(sources, '/out', { ...options, fileSystem, onNotice: tell, onWarning: tell });
    const paths = fileSystem.files('/out').filter((path) => !path.includes('.partfile'));
    const files = Object.fromEntries(
      paths.map((path) => [path, fileSystem.readFile(path.startsWith('/') ? path : `/out/${path}`).toString('latin1')]),
    );
    const { records, rejected, replaced, blankRows, repeatedHeaders } = report;
    const counts = report.files.map((file) => file.records);
    return { told, files, report: { records, rejected, replaced, blankRows, repeatedHeaders, counts } };
  } catch (error) {
    if (!(error instanceof PartfileError)) throw error;
    return { told, error: `${error.code}: ${error.message}` };
  }
}

/** Converts once by the record and once as usual. `inRuns` is how many records then went by the batch. */
export async function bothWays(trial: Trial) {
  const bypass = vi.spyOn(TextReader.prototype, 'bypass').mockResolvedValue(undefined);
  const byRecord = await outcomeOf(trial).finally(() => bypass.mockRestore());
  const { writeRun } = FileWriter.prototype;
  let inRuns = 0;
  FileWriter.prototype.writeRun = function (run, ...limits) {
    const { from } = run;
    const waiting = writeRun.call(this, run, ...limits);
    inRuns += run.from - from;
    return waiting;
  };
  const byBatch = await outcomeOf(trial).finally(() => (FileWriter.prototype.writeRun = writeRun));
  return { byRecord, byBatch, inRuns };
}
