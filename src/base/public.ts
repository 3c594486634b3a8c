export { hasCode, PartfileError, toPartfileError, withDetails, type ErrorCode, type ErrorDetails } from './errors.js';
export { mention, respell, type Respelling } from './option-names.js';
export { checkChoice, checkCount, checkOptionNames } from './options.js';
export { isSliceOver, nextSlice } from './pace.js';
export { forEachLimited } from './pool.js';
export { nearMatch, suggestName } from './suggest.js';
export type { WarningOptions } from './warnings.js';
