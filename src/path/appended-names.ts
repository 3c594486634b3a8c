// Jobs that add to one tree keep their files apart by the job's id in the leaf name. A hook gets the leaf name without
// it, as in Hadoop, so the id is put into whatever the hook has made of that name.

/** This stands in for the id while a hook is tried. No part of it can be taken for a task's number. */
const TRIAL_ID = 'xxxxxxxxx-xxxxxxxx';

/** A name in a job that adds to a tree. */
export interface AppendedName {
  /** The name as hooks see it. */
  readonly plain: string;
  /** The name to store. It holds the job's id, if there is a place for one. */
  readonly stored: string;
  /** The name was made from a piece of the leaf name, such as the task's number, and gets the id only if it is taken. */
  readonly mayBeRenamed: boolean;
}

export function appendedLeaf(plain: string, job: string | undefined): AppendedName {
  return { plain, stored: job === undefined ? plain : `${plain}-${job}`, mayBeRenamed: false };
}

/**
 * What to store for the name that a hook has `made` from `leaf`. A name that ignores the leaf is fixed, and must fail
 * if it is taken. Where the name alone cannot tell that, `remake` runs the hook again on another leaf.
 */
export function appendedName(
  made: string,
  leaf: AppendedName,
  { job, task }: { job: string; task: number },
  remake: (leaf: string) => string,
): AppendedName {
  const fixed = { plain: made, stored: made, mayBeRenamed: false };
  if (typeof made !== 'string' || (leaf.plain === leaf.stored && !leaf.mayBeRenamed)) return fixed;
  const at = made.lastIndexOf(leaf.plain);
  if (at >= 0)
    return { ...leaf, plain: made, stored: made.slice(0, at) + leaf.stored + made.slice(at + leaf.plain.length) };
  if (!made.includes(String(task % 10))) return fixed;
  try {
    const trial = remake(`${leaf.plain}-${TRIAL_ID}`);
    if (trial.replaceAll(`-${TRIAL_ID}`, '') === made) return { ...fixed, stored: trial.replaceAll(TRIAL_ID, job) };
  } catch {
    // A hook that cannot take the other leaf depends on it.
  }
  return { ...fixed, mayBeRenamed: true };
}
