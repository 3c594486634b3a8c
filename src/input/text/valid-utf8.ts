// These functions check UTF-8 without copying it, and give it in whole characters.
import { isAscii, isUtf8 } from 'node:buffer';
import { PartfileError } from '../../base/errors.js';
import { mention } from '../../base/option-names.js';
import { hex } from '../../charset/decoding.js';
import { endOfWholeCharacters, isPlainlyUtf8 } from '../../charset/evidence.js';
import { sequenceLength } from '../../charset/utf8.js';
import type { ByteStream } from '../byte-stream.js';
import { guessCharset, isMostlyUtf8 } from './guess-charset.js';
import { lineAround, SHOWN_BYTES, withInvalidMarked } from './invalid-bytes.js';

export const TO_DIVERT = 'To treat such lines as bad records, give `invalidBytes: "record"`.';
/** This much of the text after a fault tells what its charset is. */
const EVIDENCE_SIZE = 32 << 10;
const NO_BYTES: Buffer = Buffer.alloc(0);

/** The chunks, cut anew so that none ends within what may be a character. Only the last can then be cut short. */
async function* inWholeCharacters(bytes: ByteStream): AsyncGenerator<Buffer> {
  let heldBack = NO_BYTES;
  for await (let chunk of bytes) {
    if (heldBack.length > 0) {
      const joint = Buffer.concat([heldBack, chunk.subarray(0, 3)]);
      const length = sequenceLength(joint, 0);
      if (length > 0) yield joint.subarray(0, length);
      chunk = length > 0 ? chunk.subarray(length - heldBack.length) : Buffer.concat([heldBack, chunk]);
    }
    const end = endOfWholeCharacters(chunk);
    heldBack = Buffer.from(chunk.subarray(end));
    yield chunk.subarray(0, end);
  }
  yield heldBack;
}

/** The text with its invalid bytes marked. */
export async function* withMarks(bytes: ByteStream): AsyncGenerator<Buffer> {
  for await (const chunk of inWholeCharacters(bytes)) yield isUtf8(chunk) ? chunk : withInvalidMarked(chunk);
}

/** The text up to its first invalid byte, and then the error. `isAssumed` says that nothing named the charset. */
export async function* validated(bytes: ByteStream, isAssumed: boolean, isLive?: boolean): AsyncGenerator<Buffer> {
  let before = NO_BYTES;
  let followsOtherUtf8 = false;
  for await (const chunk of inWholeCharacters(bytes)) {
    const isValid = isUtf8(chunk);
    const valid = isValid ? chunk : chunk.subarray(0, endOfValid(chunk));
    followsOtherUtf8 ||= !isAscii(valid) && (isValid || isPlainlyUtf8(valid));
    before = Buffer.concat([before, valid.subarray(-SHOWN_BYTES)]).subarray(-SHOWN_BYTES);
    yield valid;
    if (isValid) continue;
    const rest = chunk.subarray(valid.length, valid.length + EVIDENCE_SIZE);
    const more = isLive || rest.length === EVIDENCE_SIZE ? NO_BYTES : await bytes.peek(EVIDENCE_SIZE);
    const after = Buffer.concat([rest, more.subarray(0, EVIDENCE_SIZE)]);
    const line = lineAround(before, withInvalidMarked(after.subarray(0, 2 * SHOWN_BYTES)));
    const remedy = isAssumed
      ? advice(Buffer.concat([before.subarray(startOfRun(before)), after]), followsOtherUtf8)
      : `Mend it, or name its charset with \`inputCharset\`. ${TO_DIVERT}`;
    const reason = `the text is not UTF-8 at the bytes ${hex(after.subarray(0, 4))}, in ${line}`;
    throw new PartfileError(isAssumed ? 'AMBIGUOUS_INPUT' : 'INVALID_INPUT', reason, { remedy });
  }
}

function endOfValid(bytes: Buffer): number {
  let end = 0;
  for (let length; end < bytes.length && (length = sequenceLength(bytes, end)) > 0;) end += length;
  return end;
}

/** Where the last run of high bytes starts, which is where a character of another charset starts. */
function startOfRun(bytes: Buffer): number {
  return bytes.findLastIndex((byte) => byte < 0x80) + 1;
}

function advice(fromFault: Buffer, followsOtherUtf8: boolean): string {
  if (followsOtherUtf8 || isMostlyUtf8(fromFault)) {
    const other = followsOtherUtf8 ? 'before' : 'around it';
    return `The text ${other} is UTF-8, so mend this line; or name another charset with \`inputCharset\`. ${TO_DIVERT}`;
  }
  const likely = guessCharset(fromFault);
  if (likely === undefined) return `Name its charset with \`inputCharset\`. ${TO_DIVERT}`;
  return `The file is likely ${likely}: give ${mention('inputCharset', likely)}, or the charset that it is in.`;
}
