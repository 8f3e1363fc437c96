import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';

const LOOPBACK = /^(localhost|127(\.\d{1,3}){3}|::1)$/;
const EVERY_ADDRESS = ['0.0.0.0', '::'];

type Request = Pick<IncomingMessage, 'method' | 'url' | 'headers'>;

/** Keeps other web sites out of the workbench, and other people too where it listens beyond loopback. */
export class Gate {
  readonly loopback: boolean;
  private readonly name: string;
  /** The path that all others start with. Beyond loopback it is a secret. */
  private readonly base: string;

  constructor(host: string) {
    this.name = (EVERY_ADDRESS.includes(host) ? hostname() : host).toLowerCase();
    this.loopback = LOOPBACK.test(host);
    this.base = this.loopback ? '/' : `/${randomBytes(16).toString('hex')}/`;
  }

  url(port: number): string {
    return `http://${isIP(this.name) === 6 ? `[${this.name}]` : this.name}:${port}${this.base}`;
  }

  /** The path that is asked for, below the base; undefined if the request is refused. */
  admit({ method, url = '', headers }: Request): string | undefined {
    const { host = '', origin, 'sec-fetch-site': site, 'sec-fetch-dest': destination } = headers;
    if (!this.knows(host)) return undefined;
    // A browser leaves the origin out of a GET, which changes nothing; the last two headers then say who asks.
    if (origin === undefined ? method !== 'GET' : origin !== `http://${host}`) return undefined;
    if (site !== undefined && site !== 'same-origin' && destination !== 'document') return undefined;
    const [given, base] = [Buffer.from(url.slice(0, this.base.length)), Buffer.from(this.base)];
    if (given.length !== base.length || !timingSafeEqual(given, base)) return undefined;
    return url.slice(base.length).split('?')[0];
  }

  /** Any other name may be a web site's own, pointed at this machine. Any port will do, for the sake of tunnels. */
  private knows(host: string): boolean {
    const parts = /^(?:\[([\da-f:]+)\]|([\w.-]+))(?::\d+)?$/.exec(host.toLowerCase());
    const name = parts?.[1] ?? parts?.[2] ?? '';
    if (LOOPBACK.test(name)) return true;
    return !this.loopback && (isIP(name) !== 0 || name === this.name || name === `${this.name}.local`);
  }
}
