import { createHash, randomUUID } from 'node:crypto';
import { hasCode, PartfileError } from '../../base/errors.js';
import { forEachLimited } from '../../base/pool.js';
import type { Upload, Uploads } from '../file-system.js';
import { keyOf, PARALLEL_REQUESTS } from './connection.js';
import { abortUpload, completeUpload, ObjectWriter, type SealedUpload, type WriterContext } from './object-writer.js';
import { deleteObject, listPages, prefixOf, readObject } from './objects.js';

/** The version of tickets and notes, which outlive the process that wrote them. */
const FORMAT_VERSION = 1;
const NOTE_NAME = /(^|\/)_uploads-[\da-f-]{36}\.json$/;

interface NotedUpload {
  readonly key: string;
  readonly id: string;
}

/** A note that uploads may still join. */
interface OpenNote {
  readonly uploads: NotedUpload[];
  readonly written: Promise<void>;
}

/** Runs multipart uploads. Each is noted in a journal before it holds a byte, so that any process can abort it. */
export class S3Uploads implements Uploads {
  readonly #context: WriterContext;
  /** The writers that are neither sealed nor aborted, with the prefix of their journal. */
  readonly #unsealed = new Map<ObjectWriter, string>();
  /** The ids of completed uploads, which `abortAll` can skip without a request. */
  readonly #completed = new Set<string>();
  readonly #openNotes = new Map<string, OpenNote>();
  #lastNote: Promise<unknown> = Promise.resolve();

  constructor(context: WriterContext) {
    this.#context = context;
  }

  begin(path: string, journal: string): Upload {
    const [key, prefix] = [keyOf(path), prefixOf(keyOf(journal))];
    const writer = new ObjectWriter(this.#context, key, (id) => this.#note(prefix, { key, id }));
    this.#unsealed.set(writer, prefix);
    return {
      write: (bytes) => writer.write(bytes),
      seal: async () => {
        const sealed = await writer.seal();
        this.#unsealed.delete(writer);
        return JSON.stringify({ version: FORMAT_VERSION, ...sealed });
      },
      abort: () => this.#abort(writer),
    };
  }

  async complete(path: string, ticket: string): Promise<void> {
    const { connection } = this.#context;
    const sealed = parse<SealedUpload>(ticket, 'parts', 'ticket', connection.display(keyOf(path)));
    await completeUpload(connection, keyOf(path), sealed);
    this.#completed.add(sealed.id);
  }

  async abortAll(journal: string): Promise<void> {
    const { connection } = this.#context;
    const prefix = prefixOf(keyOf(journal));
    const writers = [...this.#unsealed].filter(([, noted]) => noted.startsWith(prefix));
    await forEachLimited(writers, PARALLEL_REQUESTS, ([writer]) => this.#abort(writer));
    for await (const { keys } of listPages(connection, prefix)) {
      const notes = keys.filter((key) => NOTE_NAME.test(key));
      await forEachLimited(notes, PARALLEL_REQUESTS, async (note) => {
        const open = (await this.#readNote(note)).filter(({ id }) => !this.#completed.delete(id));
        await forEachLimited(open, PARALLEL_REQUESTS, ({ key, id }) => abortUpload(connection, key, id));
        await deleteObject(connection, note);
      });
    }
  }

  #abort(writer: ObjectWriter): Promise<void> {
    this.#unsealed.delete(writer);
    return writer.abort();
  }

  /** Notes an upload in its journal. Uploads that start while one note is being written share the next note. */
  #note(prefix: string, upload: NotedUpload): Promise<void> {
    let note = this.#openNotes.get(prefix);
    if (!note) {
      const uploads: NotedUpload[] = [];
      const written = this.#lastNote.then(() => {
        this.#openNotes.delete(prefix);
        return this.#writeNote(prefix, uploads);
      });
      this.#lastNote = written.catch(() => {});
      this.#openNotes.set(prefix, (note = { uploads, written }));
    }
    note.uploads.push(upload);
    return note.written;
  }

  async #writeNote(prefix: string, uploads: readonly NotedUpload[]): Promise<void> {
    const { connection } = this.#context;
    const Body = Buffer.from(JSON.stringify({ version: FORMAT_VERSION, uploads }));
    const parameters = {
      ...connection.objectSettings,
      Body,
      ContentMD5: createHash('md5').update(Body).digest('base64'),
    };
    await connection.request(`${prefix}_uploads-${randomUUID()}.json`, ({ s3, object, control }) =>
      s3.putObject({ ...object, ...parameters }, control),
    );
  }

  async #readNote(key: string): Promise<NotedUpload[]> {
    const { connection } = this.#context;
    const chunks: Uint8Array[] = [];
    try {
      for await (const chunk of readObject(connection, key)) chunks.push(chunk);
    } catch (error) {
      // A missing note means that another process has aborted its uploads.
      if (hasCode(error, 'NOT_FOUND')) return [];
      throw error;
    }
    const text = Buffer.concat(chunks).toString();
    return parse<{ uploads: NotedUpload[] }>(text, 'uploads', 'note', connection.display(key)).uploads;
  }
}

function parse<T>(text: string, list: keyof T, kind: string, path: string): T {
  let value: (T & { version?: number }) | undefined;
  try {
    value = JSON.parse(text) as typeof value;
  } catch {
    // Text that is not JSON is reported below, like any other damage.
  }
  if (value?.version === FORMAT_VERSION && Array.isArray(value[list])) return value;
  if ((value?.version ?? 0) > FORMAT_VERSION) {
    const reason = `the ${kind} of an upload comes from a newer release of partfile`;
    throw new PartfileError('UNSUPPORTED', reason, { path, remedy: 'Upgrade partfile.' });
  }
  throw new PartfileError('CORRUPT_DATA', `the ${kind} of an upload is damaged`, { path });
}
