// A format of one's own: widths in encoded bytes, a header, and a count in the trailer.
import { FileOutputFormat, PartfileError } from 'partfile';

export default class FixedWidthFormat extends FileOutputFormat {
  constructor({ widths = { city: 10, item: 8 }, ...options } = {}) {
    super(options);
    this.columns = Object.entries(widths);
  }

  createRecordWriter(out) {
    const pad = (text, width) => {
      const room = width - out.byteLength(text);
      if (room < 0) throw new PartfileError('INVALID_RECORD', `"${text}" is wider than ${width} bytes`);
      return text + ' '.repeat(room);
    };
    let count = 0;
    out.writeHeader(`H${this.columns.map(([name, width]) => pad(name, width)).join('')}\n`);
    return {
      write: (_key, row) => {
        out.writeText(`D${this.columns.map(([name, width]) => pad(String(row[name] ?? ''), width)).join('')}\n`);
        count++;
      },
      close: () => out.writeText(`T${count}\n`),
      abort() {},
    };
  }
}
