import { userInfo } from 'node:os';
import { checkOptionNames } from '../../base/options.js';
import { NETWORK_OPTIONS, type NetworkOptions } from '../remote/retry.js';
import { invalidUrl, parseLocationUrl } from '../url.js';

/** Where HDFS is, and who is asking. */
export interface WebHdfsOptions extends NetworkOptions {
  /**
   * The NameNode, as `webhdfs://host:port` or, for TLS, `swebhdfs://host:port`. The ports are 9870 and 9871 by default.
   * For a highly available cluster, give all of its NameNodes.
   */
  url: string | readonly string[];
  /** The user, on a cluster without Kerberos. The default is `HADOOP_USER_NAME`, or else the user of this process. */
  user?: string;
  /** A delegation token in its URL form. The default is `PARTFILE_WEBHDFS_TOKEN`, unless `user` is given. */
  token?: string;
  /** The certificate authorities to trust in place of Node's, as PEM. */
  ca?: string | Uint8Array;
}

/** The options with the environment taken into account. */
export interface WebHdfsSettings extends Omit<WebHdfsOptions, 'url'> {
  readonly name: string;
  readonly nameNodes: readonly URL[];
}

const EXAMPLE = 'Write it as webhdfs://namenode:9870.';

export function settingsOf(options: WebHdfsOptions): WebHdfsSettings {
  if (typeof options !== 'object' || options === null) throw invalidUrl('the option url is missing', EXAMPLE);
  checkOptionNames(options, ['url', 'user', 'token', 'ca', ...NETWORK_OPTIONS]);
  const { url, user, token, ...rest } = options;
  const nameNodes = [url].flat().map(nameNodeOf);
  if (nameNodes.length === 0) throw invalidUrl('the option url names no NameNode', EXAMPLE);
  return {
    ...rest,
    name: nameNodes[0].name,
    nameNodes: nameNodes.map(({ origin }) => origin),
    user: user || process.env.HADOOP_USER_NAME || userOfProcess(),
    token: (token ?? (user ? undefined : process.env.PARTFILE_WEBHDFS_TOKEN))?.trim(),
  };
}

function nameNodeOf(text: string): { name: string; origin: URL } {
  const url = typeof text === 'string' ? parseLocationUrl(text) : undefined;
  if (!url || !/^s?webhdfs$/.test(url.scheme) || url.host === '')
    throw invalidUrl('the URL names no NameNode', EXAMPLE);
  if (url.userInfo !== undefined || url.path.length > 1 || url.parameters.size > 0) {
    throw invalidUrl('the option url holds more than a host and a port', EXAMPLE);
  }
  const [protocol, defaultPort] = url.scheme === 'swebhdfs' ? ['https', 9871] : ['http', 9870];
  const host = /:\d+$/.test(url.host) ? url.host : `${url.host}:${defaultPort}`;
  if (!URL.canParse(`${protocol}://${host}`)) throw invalidUrl('the URL has no valid host and port', EXAMPLE);
  return { name: `${url.scheme}://${host.toLowerCase()}`, origin: new URL(`${protocol}://${host}`) };
}

function userOfProcess(): string | undefined {
  try {
    return userInfo().username;
  } catch {
    // A container may run under a user id that has no name.
    return undefined;
  }
}
