import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { inspect } from 'node:util';
import { onTestFinished } from 'vitest';
import type { PartfileError } from '../../../src/base/errors.js';

/** An HTTP server on loopback that ends with the running test. Resolves to its `host:port`. */
export async function serve(listener: http.RequestListener): Promise<string> {
  const server = http.createServer({ keepAliveTimeout: 0 }, listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** The `host:port` of a server that has just been stopped. */
export async function stoppedServer(): Promise<string> {
  const server = http.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return `127.0.0.1:${port}`;
}

export type Fault =
  /** The server never sees the request. */
  | 'cut-before'
  /** The server gets half of the body. */
  | 'cut-upload'
  /** The server does the work, and the client never learns of it. */
  | 'lose-answer'
  /** The client gets half of the answer. */
  | 'cut-download'
  /** Neither side hears anything more. */
  | 'stall'
  | { status: number; body?: string }
  /** The answer is lost, and this runs before the client notices. */
  | (() => Promise<unknown>);

export interface FaultProxy {
  host: string;
  /** `METHOD url` of each request. A request that follows a redirect ends in `&via=port`. */
  requests: string[];
  /** Chooses what happens to a request, given as `METHOD url`. */
  decide: (request: string) => Fault | undefined;
  /** Changes a URL on its way to the server. */
  rewrite: (url: string) => string;
  /** Holds each request back until the one before it has been answered. */
  oneAtATime: boolean;
  /** Faults the next requests that match, one for each fault. */
  inject(pattern: RegExp, ...faults: (Fault | undefined)[]): void;
  /** The injected faults that have met no request yet. */
  pending(): number;
}

/** A proxy to a server on loopback, and to those it redirects to, that damages the requests it is told to. */
export async function startFaultProxy(serverUrl: string): Promise<FaultProxy> {
  const rules: { pattern: RegExp; faults: (Fault | undefined)[] }[] = [];
  let previous: Promise<unknown> = Promise.resolve();
  const proxy: FaultProxy = {
    host: await serve((request, response) => {
      const start = () => relay(request, response).catch(() => response.destroy());
      previous = proxy.oneAtATime ? previous.then(start) : start();
    }),
    oneAtATime: false,
    requests: [],
    decide: (line) => rules.find(({ pattern, faults }) => faults.length > 0 && pattern.test(line))?.faults.shift(),
    rewrite: (url) => url,
    inject: (pattern, ...faults) => void rules.push({ pattern, faults }),
    pending: () => rules.flatMap(({ faults }) => faults).length,
  };

  async function relay(request: http.IncomingMessage, response: http.ServerResponse): Promise<unknown> {
    const line = `${request.method} ${request.url}`;
    proxy.requests.push(line);
    const fault = proxy.decide(line);
    if (fault === 'cut-before') return response.destroy();
    const body = await buffer(request);
    if (fault === 'stall') return;
    if (typeof fault === 'object') return response.writeHead(fault.status).end(fault.body);

    const [path, port = new URL(serverUrl).port] = proxy.rewrite(request.url!).split('&via=');
    const { expect: _, ...headers } = request.headers;
    const onward = http.request({ host: '127.0.0.1', port, path, method: request.method, headers, agent: false });
    if (fault === 'cut-upload') {
      onward.on('error', () => {}).on('response', (answer) => answer.resume());
      onward.write(body.subarray(0, body.length >> 1), () => onward.socket?.end());
      await new Promise((resolve) => onward.on('close', resolve));
      return response.destroy();
    }
    const [answer] = (await once(onward.on('error', () => {}).end(body), 'response')) as [http.IncomingMessage];
    const content = await buffer(answer);
    if (typeof fault === 'function') await fault();
    if (fault === 'lose-answer' || typeof fault === 'function') return response.destroy();
    if (answer.statusCode === 307) {
      const { port, pathname, search } = new URL(answer.headers.location!);
      answer.headers.location = `http://${proxy.host}${pathname}${search}&via=${port}`;
    }
    delete answer.headers.connection;
    response.writeHead(answer.statusCode!, answer.headers);
    if (fault !== 'cut-download') return response.end(content);
    response.write(content.subarray(0, content.length >> 1), () => response.socket?.end());
  }
  return proxy;
}

/** The error with which `work` must fail. */
export function failureOf(work: Promise<unknown>): Promise<PartfileError> {
  return work.then(
    () => Promise.reject(new Error('Expected a failure.')),
    (error: PartfileError) => error,
  );
}

/** All that a debugger or a logger could show of a value. */
export function everythingIn(value: unknown): string {
  return inspect(value, { depth: null, showHidden: true, getters: true, maxStringLength: null });
}

/** Bytes in which any shift, gap or repeat shows. */
export function numberedBytes(size: number): Buffer {
  const words = Uint32Array.from({ length: Math.ceil(size / 4) }, (_, i) => i);
  return Buffer.from(words.buffer, 0, size);
}
