import { MyoflowError } from '../core/errors.js';

export interface ListenAddress {
  readonly host: string;
  readonly port: number;
}

/** Reads `PORT` or `HOST:PORT`. With no host it is loopback; port 0 is any free one. */
export function parseListenAddress(option: string, given: string | number): ListenAddress {
  const parts = /^(?:(?:([\w.-]+)|\[([\da-f:.]+)\]):)?(\d{1,5})$/i.exec(String(given));
  if (!parts || Number(parts[3]) > 65_535) {
    throw new MyoflowError(`"${option}" is ${JSON.stringify(given)}; expected PORT or HOST:PORT, such as 0.0.0.0:1883`);
  }
  return { host: parts[1] ?? parts[2] ?? '127.0.0.1', port: Number(parts[3]) };
}
