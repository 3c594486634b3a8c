import { loadModule } from '../base/load.js';
import type { Corrections } from './code-table.js';

/** Defines a charset by a table of iconv-lite, and the corrections that make it agree with Java. */
export interface SingleByteDefinition extends Corrections {
  readonly table: string;
}

/** The single-byte charsets, by Java's name where Java has them. */
export const SINGLE_BYTE: Readonly<Record<string, SingleByteDefinition>> = {
  IBM437: { table: 'cp437' },
  IBM775: { table: 'cp775' },
  IBM850: { table: 'cp850' },
  IBM852: { table: 'cp852' },
  IBM855: { table: 'cp855' },
  IBM857: { table: 'cp857' },
  IBM00858: { table: 'cp858' },
  IBM860: { table: 'cp860' },
  IBM861: { table: 'cp861' },
  IBM862: { table: 'cp862' },
  IBM863: { table: 'cp863' },
  IBM864: { table: 'cp864' },
  IBM865: { table: 'cp865' },
  IBM866: { table: 'cp866' },
  IBM869: { table: 'cp869' },
  'ISO-8859-1': { table: 'iso88591' },
  'ISO-8859-2': { table: 'iso88592' },
  'ISO-8859-3': { table: 'iso88593' },
  'ISO-8859-4': { table: 'iso88594' },
  'ISO-8859-5': { table: 'iso88595' },
  'ISO-8859-6': { table: 'iso88596' },
  'ISO-8859-7': { table: 'iso88597' },
  'ISO-8859-8': { table: 'iso88598' },
  'ISO-8859-9': { table: 'iso88599' },
  'ISO-8859-13': { table: 'iso885913' },
  'ISO-8859-15': { table: 'iso885915' },
  'ISO-8859-16': { table: 'iso885916' },
  'KOI8-R': { table: 'koi8r' },
  'KOI8-U': { table: 'koi8u' },
  'TIS-620': { table: 'tis620', map: 'a0=a0' },
  'US-ASCII': { table: 'ascii' },
  'windows-1250': { table: 'windows1250' },
  'windows-1251': { table: 'windows1251' },
  'windows-1252': { table: 'windows1252' },
  'windows-1253': { table: 'windows1253' },
  'windows-1254': { table: 'windows1254' },
  'windows-1255': { table: 'windows1255', remove: 'ca' },
  'windows-1256': { table: 'windows1256' },
  'windows-1257': { table: 'windows1257' },
  'windows-1258': { table: 'windows1258' },
  'x-IBM737': { table: 'cp737' },
  'x-IBM856': { table: 'cp856', map: 'ee=203e fa=2022' },
  'x-IBM922': { table: 'cp922' },
  'x-IBM1046': {
    table: 'cp1046',
    map: `
      c1-c2=fe80 c3=fe83 c4=fe85 c5=fe87 c6=fe89 c7=fe8d c8=fe8f c9=fe93 ca=fe95 cb=fe99 cc=fe9d cd=fea1 ce=fea5
      cf=fea9 d0=feab d1=fead d2=feaf d3=feb1 d4=feb5 d5=feb9 d6=febd d7=fec3 d9=fec9 da=fecd e1=fed1 e2=fed5
      e3=fed9 e4=fedd e5=fee1 e6=fee5 e7=feeb e8=feed e9=feef ea=fef1 eb=fe70 ec=fe72 ed=fe74 ee=fe76 ef=fe78
      f0=fe7a f1=fe7c f2=fe7e`,
  },
  'x-IBM1124': { table: 'cp1124' },
  'x-IBM1129': { table: 'cp1129', writeOnly: '21-7e=ff01' },
  'x-iso-8859-11': { table: 'iso885911' },
  'x-MacCentralEurope': { table: 'maccenteuro' },
  'x-MacCroatian': { table: 'maccroatian', map: 'd8=f8ff' },
  'x-MacCyrillic': { table: 'maccyrillic' },
  'x-MacGreek': { table: 'macgreek' },
  'x-MacIceland': { table: 'maciceland', map: 'f0=f8ff' },
  'x-MacRoman': { table: 'macroman', map: 'bd=3a9 db=20ac f0=f8ff' },
  'x-MacRomania': { table: 'macromania', map: 'f0=f8ff' },
  'x-MacThai': { table: 'macthai' },
  'x-MacTurkish': { table: 'macturkish', map: 'f0=f8ff' },
  'x-MacUkraine': { table: 'macukraine' },
  'x-windows-874': { table: 'windows874' },
  'x-IBM874': {
    table: 'windows874',
    remove: '85 91-97',
    map: 'a0=e48 db-de=e49 fc=a2 fd=ac fe=a6 ff=a0',
    readOnly: 'a0 db-de',
  },
  // Java does not have the charsets below.
  macintosh: { table: 'macintosh' },
  IBM808: { table: 'cp808' },
  MIK: { table: 'mik' },
  cp720: { table: 'cp720' },
  'ISO-8859-10': { table: 'iso885910' },
  'ISO-8859-14': { table: 'iso885914' },
  cp1125: { table: 'cp1125' },
  cp1133: { table: 'cp1133' },
  cp1161: { table: 'cp1161' },
  cp1162: { table: 'cp1162' },
  cp1163: { table: 'cp1163' },
  'KOI8-RU': { table: 'koi8ru' },
  'KOI8-T': { table: 'koi8t' },
  'ARMSCII-8': { table: 'armscii8' },
  RK1048: { table: 'rk1048' },
  TCVN: { table: 'tcvn' },
  'Georgian-Academy': { table: 'georgianacademy' },
  'Georgian-PS': { table: 'georgianps' },
  PT154: { table: 'pt154' },
  VISCII: { table: 'viscii' },
  'ISO646-CN': { table: 'iso646cn' },
  'ISO646-JP': { table: 'iso646jp' },
  'HP-Roman8': { table: 'hproman8' },
};

/** Each entry is a table or the name of another entry. */
type IconvEntries = Record<string, string | { chars: string } | undefined>;

/** Follows iconv-lite's aliases to a single-byte table. `key` has only small letters and digits. */
export function iconvTable(key: string): { table: string; characters: string } | undefined {
  for (const file of ['sbcs-data-generated', 'sbcs-data']) {
    const entries = loadModule<IconvEntries>(`iconv-lite/encodings/${file}.js`);
    const entry = Object.hasOwn(entries, key) ? entries[key] : undefined;
    if (typeof entry === 'string') return iconvTable(entry);
    if (entry !== undefined) return { table: key, characters: entry.chars };
  }
  return undefined;
}
