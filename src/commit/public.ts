export type { Manifest } from './manifest/read-manifest.js';
export type { RecoveryResult } from './publish/recover.js';
export type { OutputFile, SaveMode, TaskReceipt } from './committer.js';
export type { VerifyProblem, VerifyResult } from './manifest/verify.js';
