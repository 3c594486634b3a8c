import { once } from 'node:events';
import { createServer, get, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import { sendCsv } from '../../docs/examples/http-download.mjs';

const ORDERS = [
  { id: '000101', city: '北京' },
  { id: '000102', city: '上海' },
];
const fromGbk = (bytes: Buffer) => new TextDecoder('gbk').decode(bytes);

/** Asks a server on loopback for these rows. `outcome` is what the recipe gave or threw. */
async function download(rows: Iterable<object>, encodings: string) {
  const server = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  await once(server, 'listening');
  const outcome = once(server, 'request').then(([request, response]) =>
    sendCsv(request, response, rows).catch((error: unknown) => error),
  );
  const { port } = server.address() as AddressInfo;
  const request = get({ host: '127.0.0.1', port, agent: false, headers: { 'accept-encoding': encodings } });
  const [response] = (await once(request, 'response')) as [IncomingMessage];
  return { response, outcome };
}

it('sends GBK in gzip', async () => {
  const { response, outcome } = await download(ORDERS, 'deflate, gzip');
  expect(response.headers).toMatchObject({ 'content-type': 'text/csv; charset=GBK', 'content-encoding': 'gzip' });
  expect(fromGbk(gunzipSync(await buffer(response)))).toBe('id,city\n000101,北京\n000102,上海\n');
  expect(await outcome).toBeUndefined();
});

it('sends plain GBK to a client that takes no gzip', async () => {
  const { response } = await download(ORDERS, 'identity');
  expect(response.headers['content-encoding']).toBeUndefined();
  expect(fromGbk(await buffer(response))).toBe('id,city\n000101,北京\n000102,上海\n');
});

it('cuts the connection at a row that GBK cannot hold', async () => {
  const rows = [...Array(200_000).fill(ORDERS[0]), { id: '0', city: '😀' }];
  const received = download(rows, 'identity').then(({ response }) => buffer(response));
  await expect(received).rejects.toMatchObject({ code: 'ECONNRESET' });
});

it('stops taking rows when the client goes away', async () => {
  let isReleased = false;
  function* endless() {
    try {
      for (let id = 0; ; id++) yield { id, city: '北京' };
    } finally {
      isReleased = true;
    }
  }
  const { response, outcome } = await download(endless(), 'gzip');
  response.destroy();
  expect(await outcome).toMatchObject({ code: 'IO_FAILED' });
  expect(isReleased).toBe(true);
});
