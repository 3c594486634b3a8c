import type { FileSystem } from './file-system.js';

/** Gives a new file the permissions of the one whose place it will take, if there is one and files have any. */
export async function copyPermissions(fs: FileSystem, from: string, to: string): Promise<void> {
  const permissions = fs.setPermissions && (await fs.permissionsOf?.(from));
  if (permissions) await fs.setPermissions!(to, permissions);
}
