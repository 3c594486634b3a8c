// A message names an option in backticks, as `mode` or `mode: "append"`. A caller that knows the option by another
// name, as the command knows it by a flag, rewrites those mentions and nothing else.
import { PartfileError, withDetails } from './errors.js';

/** A quoted string comes first, so that backticks within a user's text are passed over. */
const STRING_OR_MENTION = /"(?:[^"\\]|\\.)*"|`([a-zA-Z][\w.]*)(?:: ((?:"(?:[^"\\]|\\.)*"|[^`"])+))?`/g;

/** Gives the text that stands for a mention, or undefined to keep it. `value` is JSON or a placeholder such as `N`. */
export type Respelling = (name: string, value: string | undefined) => string | undefined;

/**
 * How a message names an option, with a value for it if one is given. The command shows it as a flag.
 *
 * @example
 * ```ts
 * const remedy = `Give ${mention('assign', ':')}.`;
 * ```
 */
export function mention(name: string, value?: unknown): string {
  return value === undefined ? `\`${name}\`` : `\`${name}: ${JSON.stringify(value)}\``;
}

/**
 * A message with its mentions of options spelt in another way.
 *
 * @example
 * ```ts
 * respell('Give `level: 9`.', (name, value) => `--${name} ${value}`); // 'Give --level 9.'
 * ```
 */
export function respell(message: string, spelling: Respelling): string {
  return message.replace(STRING_OR_MENTION, (match, name?: string, value?: string) =>
    name === undefined ? match : (spelling(name, value) ?? match),
  );
}

/** The spelling that gives options other names. */
export function renaming(names: Readonly<Record<string, string>>): Respelling {
  return (name, value) =>
    Object.hasOwn(names, name) ? `\`${names[name]}${value === undefined ? '' : `: ${value}`}\`` : undefined;
}

/** An error whose remedy is respelt. Anything but a {@link PartfileError} is returned as it is. */
export function withRemedyRespelt<E>(error: E, spelling: Respelling): E | PartfileError {
  if (!(error instanceof PartfileError) || error.remedy === undefined) return error;
  const remedy = respell(error.remedy, spelling);
  return remedy === error.remedy ? error : withDetails(error, { remedy });
}
