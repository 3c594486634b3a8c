const TIME_DIGITS = 9;
const RANDOM_DIGITS = 8;

let lastTime = 0;

/** Returns eight random digits of base 36. They only tell jobs apart, so they are not worth loading node:crypto. */
export function randomName(): string {
  const value = Math.floor(Math.random() * 36 ** RANDOM_DIGITS);
  return value.toString(36).padStart(RANDOM_DIGITS, '0');
}

/** A unique id that sorts after every earlier one of this process. */
export function newId(): string {
  lastTime = Math.max(Date.now(), lastTime + 1);
  return `${lastTime.toString(36).padStart(TIME_DIGITS, '0')}-${randomName()}`;
}

export function isId(text: unknown): text is string {
  return typeof text === 'string' && /^[0-9a-z]{9}-[0-9a-z]{8}$/.test(text);
}

/**
 * Makes the id of a skipped job. Such a job stores nothing, so its id must say that it was skipped and when it began.
 */
export function skippedId(startedAt: Date): string {
  return `${startedAt.getTime().toString(36).padStart(TIME_DIGITS, '0')}-${randomName()}-skipped`;
}

/** The time at which a skipped job started, or undefined if `id` is not that of a skipped job. */
export function startOfSkipped(id: string): Date | undefined {
  const match = /^([-0-9a-z]{9,12})-[0-9a-z]{8}-skipped$/.exec(id);
  return match ? new Date(parseInt(match[1].replace(/^0+-/, '-'), 36)) : undefined;
}

export function newAttemptId(task: number): string {
  return `${task}-${randomName()}`;
}

export function isAttemptId(text: unknown): text is string {
  return typeof text === 'string' && /^\d{1,16}-[0-9a-z]{8}$/.test(text);
}

/** When an id was made, in milliseconds since 1970. */
export function timeOf(id: string): number {
  return parseInt(id.slice(0, TIME_DIGITS), 36);
}
