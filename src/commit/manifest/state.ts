// The state is one small file that names the manifests of all that is committed. Replacing it decides a commit.
import { isId, timeOf } from '../ids.js';
import { ALL_METADATA, type Metadata } from '../reserved-paths.js';
import type { Output } from '../output.js';
import { damaged, isCount, readObject } from '../stored-json.js';
import { isTableRecord, type TableRecord } from './tables.js';

export interface State {
  /** The job that committed last. */
  readonly job: string;
  /** The time of that commit, in milliseconds since 1970. It exceeds every earlier one, whatever the clocks say. */
  readonly committedAt: number;
  /** The numbers of the first and the last manifest. */
  readonly first: number;
  readonly last: number;
  /** Pairs of a stream's name and its position. */
  readonly positions: readonly (readonly [string, string])[];
  /** Whether the first job appended to a directory that no job had written, so that overwriting it takes force. */
  readonly guarded: boolean;
  /** The output's tables. They are undefined until a job has looked at what version 1 or another program wrote. */
  readonly tables: readonly TableRecord[] | undefined;
}

export interface StoredState extends State {
  /** The place in which this state was found, which depends on the version of the format. */
  readonly metadata: Metadata;
}

function isPosition(pair: unknown): boolean {
  return Array.isArray(pair) && typeof pair[0] === 'string' && typeof pair[1] === 'string';
}

/** Reads the state. While a migration is being tidied up there are two states, and the newer one counts. */
export async function readState(output: Output): Promise<StoredState | undefined> {
  let state: StoredState | undefined;
  for (const metadata of ALL_METADATA) state = (await readStateIn(output, metadata)) ?? state;
  return state;
}

async function readStateIn(output: Output, metadata: Metadata): Promise<StoredState | undefined> {
  const fields = await readObject(output, metadata.state);
  if (!fields) return undefined;
  const { job, first, last, positions, guarded, committedAt, tables } = fields;
  const hasLists =
    Array.isArray(positions) &&
    positions.every(isPosition) &&
    (tables === undefined || (Array.isArray(tables) && tables.every(isTableRecord)));
  if (!isId(job) || !isCount(first) || !isCount(last) || !hasLists) {
    throw damaged(output, metadata.state, 'it does not describe a state');
  }
  return {
    job,
    committedAt: isCount(committedAt) ? committedAt : timeOf(job) + last,
    first,
    last,
    positions: positions as State['positions'],
    guarded: guarded === true,
    tables,
    metadata,
  };
}

export function positionIn(state: State | undefined, stream: string): string | undefined {
  return state?.positions.find(([name]) => name === stream)?.[1];
}
