import { connect, type NatsConnection, type TlsOptions } from '@nats-io/transport-node';
import { errorAt, MyoflowError } from '../../core/errors.js';
import { type Credentials, readLogin } from '../../mqtt/credentials.js';

/** What a list of NATS URLs says. */
export interface ClusterAddress {
  /** For messages. It holds no secret. */
  readonly url: string;
  readonly servers: readonly string[];
  readonly secure: boolean;
  readonly credentials: Credentials;
}

const SERVER = /^(nats|tls):\/\/(?:([^/?:@]*)(?::([^/?@]*))?@)?([\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?\/?$/i;
const NATS_PORT = 4222;

/** Reads `nats://user:password@a:4222,nats://b`. Its errors never repeat the URL, which may hold a secret. */
export function parseCluster(urls: string): ClusterAddress {
  const malformed = new MyoflowError(
    'the NATS URL is malformed: write it as nats://HOST:PORT,nats://HOST:PORT (or tls://), with any , / ? @ % in a password percent-encoded',
  );
  const all = urls.split(',').map((url) => SERVER.exec(url));
  if (!all.every((parts) => parts !== null)) throw malformed;
  const secure = all.some((parts) => parts[1].toLowerCase() === 'tls');
  const servers = all.map((parts) => `${parts[4]}:${parts[5] ?? NATS_PORT}`);
  const url = servers.map((server) => `${secure ? 'tls' : 'nats'}://${server}`).join(',');
  try {
    const [username, password] = all[0].slice(2, 4).map((text) => text && decodeURIComponent(text));
    return { url, servers, secure, credentials: { username, password } };
  } catch {
    throw malformed;
  }
}

/** Fails if no server can be reached. After that the connection moves from server to server for ever. */
export async function connectCluster(address: ClusterAddress, credentials: Credentials): Promise<NatsConnection> {
  try {
    const { username, password, tls } = await readLogin([credentials, address.credentials], address.secure);
    return await connect({
      name: 'myoflow',
      servers: [...address.servers],
      user: username,
      pass: password,
      // The client hands these on to Node.js as they are.
      tls: tls && ({ secureContext: tls } as TlsOptions),
      timeout: 3000,
      maxReconnectAttempts: -1,
      reconnectTimeWait: 250,
      ignoreAuthErrorAbort: true,
      pingInterval: 1000,
      maxPingOut: 3,
      noAsyncTraces: true,
    });
  } catch (error) {
    throw errorAt(`cannot connect to ${address.url}`, error);
  }
}
