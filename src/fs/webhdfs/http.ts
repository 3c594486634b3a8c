import http from 'node:http';
import https from 'node:https';
import { timedOut } from '../remote/network-errors.js';

/** Bytes to send. `sent` turns true when the first of them leaves, after which the server may have stored any number. */
export interface Payload {
  readonly chunks: readonly Buffer[];
  sent: boolean;
}

const IDLE_SOCKET_LIFE = 4_000;
/** How long a body waits for `100 Continue`, which a proxy may never send. */
const CONTINUE_WAIT = 1_000;
const SLICE_SIZE = 1 << 18;

/** Makes single HTTP requests over reused connections. An idle connection does not keep the process alive. */
export class HttpClient {
  readonly #plain: http.Agent;
  readonly #secure: https.Agent;
  readonly #timeout: number;

  constructor(timeout: number, ca: string | Uint8Array | undefined) {
    const pooling = { keepAlive: true, timeout: IDLE_SOCKET_LIFE };
    this.#plain = new http.Agent(pooling);
    this.#secure = new https.Agent({ ...pooling, ca: ca === undefined ? undefined : Buffer.from(ca) });
    this.#timeout = timeout;
  }

  /** Resolves once the headers of the answer are in. The caller consumes or destroys its body. */
  send(method: string, url: URL, payload?: Payload): Promise<http.IncomingMessage> {
    const length = payload?.chunks.reduce((sum, chunk) => sum + chunk.length, 0) ?? 0;
    const headers = {
      // A NameNode with its filter against cross-site requests switched on refuses a request without this header.
      'x-xsrf-header': 'partfile',
      ...(method !== 'GET' && { 'content-length': length }),
      ...(payload && { 'content-type': 'application/octet-stream' }),
      ...(length > 0 && { expect: '100-continue' }),
    };
    const request =
      url.protocol === 'https:'
        ? https.request(url, { method, headers, agent: this.#secure })
        : http.request(url, { method, headers, agent: this.#plain });

    return new Promise((resolve, reject) => {
      let settled = false;
      let patience: NodeJS.Timeout | undefined;
      const watchdog = setTimeout(() => request.destroy(timedOut(this.#timeout)), this.#timeout);
      const settle = (): void => {
        settled = true;
        clearTimeout(watchdog);
        clearTimeout(patience);
      };
      request.on('error', (error) => {
        settle();
        reject(error);
      });
      request.on('response', (response) => {
        settle();
        // After an early answer the connection is in the middle of a request, so it cannot be reused.
        if (!request.writableEnded) response.once('close', () => request.destroy());
        resolve(response);
      });
      if (!payload || length === 0) return void request.end();

      const slices = slicesOf(payload.chunks);
      const sendNext = (error?: Error | null): void => {
        if (error || settled) return;
        watchdog.refresh();
        const { value, done } = slices.next();
        if (done) request.end();
        else request.write(value, sendNext);
      };
      const start = (): void => {
        if (payload.sent || settled) return;
        payload.sent = true;
        sendNext();
      };
      request.once('continue', start);
      request.once('socket', (socket) => {
        const wait = (): void => void (patience = setTimeout(start, CONTINUE_WAIT));
        if (socket.connecting) socket.once('connect', wait);
        else wait();
      });
      request.flushHeaders();
    });
  }
}

/** Cuts the chunks into pieces so small that even a slow connection shows progress. */
function* slicesOf(chunks: readonly Buffer[]): Generator<Buffer, undefined> {
  for (const chunk of chunks) {
    for (let start = 0; start < chunk.length; start += SLICE_SIZE) yield chunk.subarray(start, start + SLICE_SIZE);
  }
}
