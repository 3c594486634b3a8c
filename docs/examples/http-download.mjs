// Answers an HTTP request with CSV in GBK, compressed for the way. Rows are taken no faster than the client reads.
import { CsvOutputFormat, openRecordWriter } from 'partfile';

export async function sendCsv(request, response, rows) {
  const takesGzip = (request.headers['accept-encoding'] ?? '').split(/\s*,\s*/).includes('gzip');
  response.writeHead(200, {
    'Content-Type': 'text/csv; charset=GBK',
    'Content-Disposition': 'attachment; filename="orders.csv"',
    Vary: 'Accept-Encoding',
    ...(takesGzip && { 'Content-Encoding': 'gzip' }),
  });
  const format = new CsvOutputFormat({ charset: 'GBK', codec: takesGzip ? 'gzip' : 'none' });
  const writer = openRecordWriter(response, format);
  try {
    for await (const row of rows) await writer.write(null, row);
    await writer.close();
  } catch (error) {
    // This cuts the connection, so the client cannot take a part for the whole.
    await writer.abort();
    throw error;
  }
}
