export { openJob, type Job } from './job.js';
export type { CommitOptions, JobOptions, LocationOptions, Progress, ResourceOptions } from './job-options.js';
export type { RecordSource } from './record-source.js';
export type { JobReport, OutputCounts } from './report.js';
export { save, saveNamed, type NamedRecord, type SaveOptions } from './save.js';
export type { NamedOutput, Task } from './task.js';
export { openContinuous, type ContinuousOptions, type ContinuousWriter } from './continuous.js';
export { abortJob, commitJob, openTask, setupJob, type TaskOptions } from './distributed.js';
export { appendToFile, type AppendOptions, type AppendResult } from './append.js';
