// This module names the process that holds a lock or a staging directory, and tells whether it still lives.
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { crc32 } from 'node:zlib';
import type { FileSystem } from '../../fs/file-system.js';
import { randomName } from '../ids.js';

export type Liveness = 'alive' | 'dead' | 'unknown';

const UNKNOWN_START = '0';
const OWNER: RegExp = /^([0-9a-z]+)-([1-9]\d{0,9})-(\d+)-([0-9a-z]+)$/;

/**
 * The locks and jobs that this copy of the module holds now. Any other that bears its owner name was given up, but
 * could not be removed.
 */
const claims = new Map<string, FileSystem>();
let self: string | undefined;

function ifPossible<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function statusOf(pid: string): { pid: string; state: string; start: string } | undefined {
  const text = ifPossible(() => readFileSync(`/proc/${pid}/stat`, 'latin1'));
  if (text === undefined) return undefined;
  const fields = text.slice(text.lastIndexOf(')') + 2).split(' ');
  return { pid: text.slice(0, text.indexOf(' ')), state: fields[0], start: fields[19] };
}

/** Names the machine. Two processes share the name only if they share a host, a boot and a pid namespace. */
function machine(): string {
  const boot = ifPossible(() => readFileSync('/proc/sys/kernel/random/boot_id', 'latin1')) ?? '';
  const namespace = ifPossible(() => readlinkSync('/proc/self/ns/pid')) ?? '';
  return `${crc32(hostname()).toString(36)}${boot.replace(/\W/g, '').slice(0, 12)}${namespace.replace(/\D/g, '')}`;
}

/**
 * Names this process as `machine-pid-start-copy`, for use in file names. The last part tells threads and copies of the
 * package apart.
 */
export function ownerName(): string {
  if (self === undefined) {
    const status = statusOf('self');
    const start = status?.pid === String(process.pid) ? status.start : UNKNOWN_START;
    self = `${machine()}-${process.pid}-${start}-${randomName()}`;
  }
  return self;
}

export function claim(id: string, fs: FileSystem): void {
  claims.set(id, fs);
}

export function releaseClaim(id: string): void {
  claims.delete(id);
}

/** Makes everything held on `fs` look as it does after the death of this process. */
export function releaseClaimsOn(fs: FileSystem): void {
  for (const [id, holder] of claims) if (holder === fs) claims.delete(id);
}

/** Tells whether `owner` still holds the claim `id`. If that is `unknown`, the caller must go by the heartbeat. */
export function livenessOf(owner: string, id: string): Liveness {
  if (owner === ownerName()) return claims.has(id) ? 'alive' : 'dead';
  const [, ownMachine, , ownStart] = OWNER.exec(ownerName())!;
  const [, itsMachine, pid, start] = OWNER.exec(owner) ?? [];
  if (itsMachine !== ownMachine) return 'unknown';
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ESRCH') return 'dead';
  }
  const status = start === UNKNOWN_START || ownStart === UNKNOWN_START ? undefined : statusOf(pid);
  if (status === undefined) return 'unknown';
  return status.start === start && status.state !== 'Z' && status.state !== 'X' ? 'alive' : 'dead';
}

/** Describes the owner for a message, as in `process 123`. */
export function describeOwner(owner: string): string {
  const [, itsMachine, pid] = OWNER.exec(owner) ?? [];
  if (pid === undefined) return 'another process';
  return `process ${pid}${ownerName().startsWith(`${itsMachine}-`) ? '' : ' of another host or container'}`;
}
