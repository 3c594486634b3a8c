import { toPartfileError } from './errors.js';

/** Where warnings go. */
export interface WarningOptions {
  /** Told of what succeeds, but may not be read as it was meant. By default that goes to `process.emitWarning`. */
  onWarning?: (message: string) => void;
}

/** Passes a warning on, unless an earlier one was about the same `topic`. */
export type Warn = (message: string, topic?: string) => void;

/** An endless stream may meet new topics for ever, so only this many are remembered. */
const MOST_TOPICS = 1000;

export function warnOnce({ onWarning }: WarningOptions): Warn {
  const topics = new Set<string>();
  return (message, topic = message) => {
    if (topics.has(topic)) return;
    if (topics.size === MOST_TOPICS) topics.clear();
    topics.add(topic);
    if (onWarning === undefined) return process.emitWarning(message, 'PartfileWarning');
    try {
      onWarning(message);
    } catch (error) {
      throw toPartfileError(error, 'USER_CODE_FAILED', 'onWarning failed');
    }
  };
}
