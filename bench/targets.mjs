// A target is { text, measured, met }: what is asked, and what was found. It may have a `spread`.
import { median } from './measure.mjs';

const times = (ratio) => `${ratio.toFixed(2)}×`;
export const megabytes = (bytes) => `${Math.round(bytes / 1e6)} MB`;

/**
 * partfile is at least `factor` times as fast as the peer. The two runs of a round lie close in time, and so met a
 * machine of the same speed. The figure is the median of the rounds' ratios, and the spread is their range.
 */
export function faster(ours, peer, factor = 1) {
  const text = factor === 1 ? `faster than ${peer.name}` : `${factor}× as fast as ${peer.name}`;
  const ratios = ours.times.map((seconds, round) => peer.times[round] / seconds);
  const spread =
    ratios.length > 1 ? `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}` : undefined;
  return { ...atLeast(text, median(ratios), factor), spread };
}

export function noLarger(ours, peer, most = 1.03) {
  const text = most === 1 ? `no larger than ${peer.name}` : `at most ${most}× the size of ${peer.name}`;
  return atMost(text, ours.size / peer.size, most);
}

export function inThirdOfMemory(ours, peer) {
  return atMost(`under a third of the memory of ${peer.name}`, ours.peak / peer.peak, 1 / 3);
}

export function withinMemory(result, limit = 512e6) {
  return {
    text: `${result.name} within ${megabytes(limit)}`,
    measured: megabytes(result.peak),
    met: result.peak <= limit,
  };
}

export function atLeast(text, ratio, least) {
  return { text, measured: times(ratio), met: ratio >= least };
}

export function atMost(text, ratio, most) {
  return { text, measured: times(ratio), met: ratio <= most };
}
