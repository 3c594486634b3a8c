import type { Corrections } from './code-table.js';

/** Defines a charset by tables of iconv-lite, and the corrections that make them agree with Java. */
export interface MultiByteDefinition extends Corrections {
  readonly tables: readonly string[];
}

/** The user-defined areas and unassigned codes of GBK, which stand for private-use code points. */
const GBK_PRIVATE_USE = `
  aaa1-affe=e000 f8a1-fefe=e234 a140-a7a0=e4c6 a2ab-a2b0=e766 a2e3-a2e4=e76c a2ef-a2f0=e76e a2fd-a2fe=e770
  a4f4-a4fe=e772 a5f7-a5fe=e77d a6b9-a6c0=e785 a6d9-a6df=e78d a6ec-a6ed=e794 a6f3=e796 a6f6-a6fe=e797
  a7c2-a7d0=e7a0 a7f2-a7fe=e7af a896-a8a0=e7bc a8bc=e7c7 a8bf=e7c8 a8c1-a8c4=e7c9 a8ea-a8fe=e7cd a958=e7e2
  a95b=e7e3 a95d-a95f=e7e4 a989-a995=e7e7 a997-a9a3=e7f4 a9f0-a9fe=e801 d7fa-d7fe=e810 fe50-fea0=e815`;

/** The edition of 2022 exchanged the codes of 18 characters with those of private-use code points. */
const GB18030_2022 = `
  a6d9=fe10 a6da=fe12 a6db=fe11 a6dc-a6df=fe13 a6ec-a6ed=fe17 a6f3=fe19
  84318236=e78d 84318237=e78f 84318238=e78e 84318239=e790 84318330-84318335=e791
  fe59=9fb4 fe61=9fb5 fe66-fe67=9fb6 fe6d=9fb8 fe7e=9fb9 fe90=9fba fea0=9fbb
  82359037=e81e 82359038=e826 82359039=e82b 82359130=e82c 82359131=e832 82359132=e843 82359133=e854 82359134=e864`;

/** These are the symbols for which Java's Big5 has other code points than Windows has. */
const BIG5_SYMBOLS = `
  a145=2022 a14e=ff64 a15a=ff3f a1c2=203e a1e3=223c a1f2=2641 a1f3=2609 a1fe=2571 a240=2572 a241=ff0f a242=ff3c
  a244=a5 a246-a247=a2`;
const BIG5_DUPLICATES = 'a15a a1fe a240 a2cc a2ce';
const BIG5_BOX_DUPLICATES = 'a2a4-a2a7';

/** The yen sign and the overline take the place of the backslash and the tilde. */
const JIS_ROMAN = '5c=a5 7e=203e';

/** The multi-byte charsets, by Java's name. */
export const MULTI_BYTE: Readonly<Record<string, MultiByteDefinition>> = {
  GBK: { tables: ['cp936'], gap: [0x7f, 0x7f], remove: '80', map: `${GBK_PRIVATE_USE} a2e3=20ac a892=2641` },
  'x-mswin-936': { tables: ['cp936'], gap: [0x7f, 0x7f], map: GBK_PRIVATE_USE },
  GB2312: {
    tables: ['cp936'],
    remove: '80 8140-a0fe a140-fea0 a2a1-a2aa a6e0-a6f5 a8bb-a8c0',
    map: 'a1a4=30fb a1aa=2015',
  },
  GB18030: { tables: ['cp936', 'gbk-added'], remove: '80', map: `a3a0=e5e5 8135f437=e7c7 ${GB18030_2022}` },
  Big5: {
    tables: ['cp950'],
    gap: [0x7f, 0xa0],
    remove: 'a1c3 a1c5 a3e1 f9d6-f9fe',
    // The codes from c6a1 on are kana, Cyrillic letters, and numbers in circles and brackets.
    map: `${BIG5_SYMBOLS}
      c6a1=30fe c6a2-c6a3=309d c6a4=3005 c6a5-c6f7=3041 c6f8-c6fe=30a1 c740-c7b0=30a8 c7b1-c7b2=414 c7b3=401
      c7b4-c7ba=416 c7bb-c7cd=423 c7ce=451 c7cf-c7e8=436 c7e9-c7f2=2460 c7f3-c7fc=2474`,
    readOnly: BIG5_DUPLICATES,
  },
  'x-windows-950': {
    tables: ['cp950'],
    gap: [0x7f, 0xa0],
    map: 'fa40-fefe=e000 8e40-a0fe=e311 8140-8dfe=eeb8 c6a1-c6fe=f6b1 c740-c8fe=f70f',
    readOnly: `${BIG5_BOX_DUPLICATES} a2cc a2ce`,
  },
  'Big5-HKSCS': {
    tables: ['cp950', 'big5-added'],
    // Most of these are second codes for characters that Big5 has already.
    remove: `
      8e69 8e6f 8e7e 8eab 8eb4 8ecd 8ed0 8f57 8f69 8f6e 8fcb-8fcc 8ffe 906d 907a 90dc 90f1 91bf 9244 92af-92b2 92c8
      92d1 9447 94ca 95d9 9644 96ed 96fc 9b76 9b78 9b7b 9bc6 9bde 9bec 9bf6 9c42 9c53 9c62 9c68 9c6b 9c77 9cbc-9cbd
      9cd0 9d57 9d5a 9dc4 9ea9 9eef 9efd 9f60 9f66 9fcb 9fd8 a063 a077 a0d5 a0df a0e4 a1c3 a1c5 a3c0-a3e1 fa5f fa66
      fabd fac5 fad5 fb48 fbb8 fbf3 fbf9 fc4f fc6c fcb9 fce2 fcf1 fdb7-fdb8 fdbb fdf1 fe52 fe6f feaa fedd`,
    map: `${BIG5_SYMBOLS} c6cf=306b c6d3=306f c6d5=3071 c6d7=3073 c6de-c6df=307a`,
    readOnly: `${BIG5_DUPLICATES} ${BIG5_BOX_DUPLICATES} a27e a2a1-a2a3 c6cf c6d3 c6d5 c6d7 c6de-c6df`,
  },
  Shift_JIS: {
    tables: ['shiftjis'],
    remove: '80 8740-879c ed40-fcfc',
    map: '815c=2014 8160=301c 8161=2016 817c=2212 8191-8192=a2 81ca=ac',
    writeOnly: JIS_ROMAN,
  },
  'windows-31j': {
    tables: ['shiftjis'],
    gap: [0x7f, 0x7f],
    remove: '80',
    map: 'f040-f9fc=e000',
    // These codes are NEC's copy of IBM's extensions.
    readOnly: 'ed40-eefc',
    writeOnly: `${JIS_ROMAN} 8191-8192=a2 81e1=ab 81ca=ac 8150=af 83ca=b5 8145=b7 8143=b8 81e2=bb 8394=3094`,
  },
  'EUC-JP': {
    tables: ['eucjp'],
    remove: 'ada1-adfc f9a1-fcfe',
    map: 'a1bd=2014 a1c1=301c a1c2=2016 a1dd=2212 a1f1-a1f2=a2 a2cc=ac',
    writeOnly: JIS_ROMAN,
  },
  'EUC-KR': { tables: ['cp949'], remove: '8141-a0fe a141-c6a0', map: 'a2e8=327e' },
  'x-windows-949': { tables: ['cp949'], map: 'c9a1-c9fe=e000 fea1-fefe=e05e' },
};
