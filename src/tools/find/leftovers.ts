// People and their tools leave files beside the data. These functions tell them by their names and their neighbours.
import { withoutCodecExtension } from '../../codec/registry.js';
import type { ReaderOptions } from '../../input/reader-options.js';
import type { FormatDefinition } from '../../kit/format-definition.js';
import { formatByName } from '../../kit/open-input.js';
import type { FoundInput } from './find-inputs.js';

/** What Windows and Office put into a folder. */
const LITTER = /(?:^|\/)(?:Thumbs\.db|desktop\.ini|~\$[^/]*|[^/]*:Zone\.Identifier)$/i;
/** Without what one of these matches, the name of a backup or a checksum is that of its original. */
const BACKUPS: readonly RegExp[] = [
  /(?:~|\.~\d+~|\.(?:bak|backup|orig|save|swp|md5|sha1|sha256|crc))$/i,
  /(?<=^|\/)#(?=[^/]+#$)|#$/g,
  /\.bak(?=\.\w+$)/i,
];
/** Such a file is often a copy too, but may hold records of its own. */
const LIKELY_COPIES = /\.(?:old|tmp|temp|part|partial|crdownload)$|(?: - Copy| - 副本| copy| ?\(\d+\))(?=(?:\.\w+)*$)/i;
/** What the rotation of a log adds to a name: a number or a date. */
const ROTATION = /[-._]\d[-._\dT]*$/;

interface Settings extends Pick<ReaderOptions, 'leftovers' | 'onNotice'> {
  readonly formats: readonly FormatDefinition[];
  readonly format?: FormatDefinition;
}

/** Leaves out the backups and the litter that a directory or a glob brought along. What was named or recorded stays. */
export function withoutLeftovers(inputs: FoundInput[], { leftovers, onNotice }: Settings): FoundInput[] {
  if (leftovers === 'keep') return inputs;
  const names = new Set(inputs.map(({ name }) => name));
  const tell = firstOfEach(onNotice);
  return inputs.filter(({ name, recorded, isNamed, location }) => {
    if (recorded || !location) return true;
    const isOther = (other: string): boolean => other !== name && names.has(other);
    const original = BACKUPS.map((pattern) => name.replace(pattern, '')).find(isOther);
    if (!isNamed && (original !== undefined || LITTER.test(name))) {
      const what = original === undefined ? 'a file of the system' : `a backup or a checksum of ${original}`;
      tell(
        'skipped',
        `${name} is passed over as ${what}, and so is any other. To read them, give \`leftovers: "keep"\`.`,
      );
      return false;
    }
    const twin = original ?? [name.replace(LIKELY_COPIES, ''), withoutCodecExtension(name)].find(isOther);
    if (twin)
      tell('read', `${name} may be a copy of ${twin}, and both are read. If it is, choose the files with a glob.`);
    return true;
  });
}

/** A rotated file such as `a.csv.1` is in the format of `a.csv`, if that is read too. */
export function withRotatedTypes(inputs: FoundInput[], { formats, format, onNotice }: Settings): FoundInput[] {
  if (format !== undefined) return inputs;
  const names = new Set(inputs.map(({ name }) => withoutCodecExtension(name)));
  const tell = firstOfEach(onNotice);
  return inputs.map((input) => {
    const typeName = withoutCodecExtension(input.name).replace(ROTATION, '');
    const named = input.recorded || formatByName(input.name, formats) ? undefined : formatByName(typeName, formats);
    if (named && names.has(typeName)) return { ...input, typeName };
    if (named)
      tell('', `${input.name} is read as lines. If it is ${named.name}, give \`inputFormat: "${named.name}"\`.`);
    return input;
  });
}

/** A folder may hold thousands of such files, so only the first of each kind is told. */
function firstOfEach(onNotice: Settings['onNotice']): (kind: string, message: string) => void {
  const told = new Set<string>();
  return (kind, message) => void (told.size < told.add(kind).size && onNotice?.(message));
}
