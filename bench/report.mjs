// Turns results into the tables and the chart of docs/performance.md.
import { cpus, totalmem } from 'node:os';
import { megabytes } from './targets.mjs';

const CHARTED = ['gzip', 'gzip-1', 'lz4', 'plain', 'csv', 'jsonl', 'gzip-keys', 'cat', 'strings-gbk'];

const row = (cells) => `| ${cells.map((cell) => String(cell).replaceAll('|', '\\|')).join(' | ')} |`;
const table = (head, rows) => [head, head.map(() => '---'), ...rows].map(row).join('\n');
const seconds = (value) => `${value.toFixed(value < 1 ? 3 : 2)} s`;

export function machine() {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `${cpus().length} cores of ${cpus()[0].model.trim()}, ${memory}, ${process.platform}, Node ${process.version}`;
}

export function timesTable(outcomes) {
  const rows = outcomes.flatMap(({ title, results }) =>
    Object.values(results).map((result, index, [first]) => [
      index === 0 ? title : '',
      result.name,
      seconds(result.seconds),
      result.times.length > 1
        ? `${Math.min(...result.times).toFixed(2)} to ${Math.max(...result.times).toFixed(2)}`
        : '',
      (result.seconds / first.seconds).toFixed(2),
      result.size > 1e5 ? `${(result.size / 1e6).toFixed(1)} MB` : '',
      megabytes(result.peak),
    ]),
  );
  return table(['job', 'contender', 'time', 'spread', 'ratio', 'output', 'peak memory'], rows);
}

export function targetsTable(outcomes) {
  const rows = outcomes.flatMap(({ title, targets }) =>
    targets.map(({ text, measured, spread = '', met }, index) => [
      index === 0 ? title : '',
      text,
      measured,
      spread,
      met ? 'met' : '**missed**',
    ]),
  );
  return table(['job', 'target', 'measured', 'spread', 'result'], rows);
}

/** Horizontal bars, on a scale of its own for each job. */
export function chart(outcomes) {
  const [labelWidth, barWidth, lineHeight] = [150, 480, 20];
  const text = (x, y, content, attributes = '') => `<text x="${x}" y="${y}" ${attributes}>${content}</text>`;
  const shapes = [text(12, 22, 'Seconds, median. Shorter is better; each job has its own scale.', 'fill="#57606a"')];
  let y = 30;
  for (const { title, results } of outcomes.filter(({ id }) => CHARTED.includes(id))) {
    const bars = Object.values(results);
    const longest = Math.max(...bars.map((bar) => bar.seconds));
    shapes.push(text(12, (y += lineHeight + 8), title, 'font-weight="bold"'));
    for (const bar of bars) {
      const width = Math.max(1, Math.round((bar.seconds / longest) * barWidth));
      const colour = bar.name === 'partfile' ? '#0969da' : bar.name.startsWith('partfile') ? '#80b4f0' : '#afb8c1';
      y += lineHeight;
      shapes.push(
        text(labelWidth - 8, y, bar.name, 'text-anchor="end"'),
        `<rect x="${labelWidth}" y="${y - 12}" width="${width}" height="15" fill="${colour}"/>`,
        text(labelWidth + width + 6, y, seconds(bar.seconds)),
      );
    }
  }
  const size = `width="${labelWidth + barWidth + 70}" height="${y + 16}"`;
  const open = `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="13" fill="#1f2328">`;
  return [open, `<rect ${size} fill="#fff"/>`, ...shapes, '</svg>\n'].join('\n');
}
