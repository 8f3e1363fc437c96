import { readFile } from 'node:fs/promises';
import { createSecureContext, type SecureContext } from 'node:tls';
import { errorAt, MyoflowError } from '../core/errors.js';

/** Each is taken from these options, else from the URL, else from its `MYOFLOW_MQTT_` environment variable. */
export interface Credentials {
  readonly username?: string;
  readonly password?: string;
  /** The path of a file that holds the password. */
  readonly passwordFile?: string;
  /** The certificate authority to trust in place of the public ones: a PEM file's path, or its text. */
  readonly ca?: string;
  /** The client's certificate: a PEM file's path, or its text. */
  readonly cert?: string;
  /** The client's unencrypted private key: a PEM file's path, or its text. */
  readonly key?: string;
}

/** Credentials with their files read. */
export interface Login {
  readonly username?: string;
  readonly password?: string;
  /** Set for a connection over TLS. */
  readonly tls?: SecureContext;
}

/** Reads the credentials. Earlier entries of `given` take precedence, and the environment comes last. */
export async function readLogin(given: readonly Credentials[], secure: boolean): Promise<Login> {
  const all = [...given, fromEnvironment()];
  const first = (name: keyof Credentials): string | undefined => all.find((each) => each[name])?.[name];
  const username = first('username');
  const password = await readPassword(all.find((each) => each.password || each.passwordFile) ?? {});
  if (password && !username) throw new MyoflowError('there is a password but no user name; set MYOFLOW_MQTT_USERNAME');
  if (secure) return { username, password, tls: await readTls(first('ca'), first('cert'), first('key')) };
  if (given.some(({ ca, cert, key }) => ca || cert || key)) {
    throw new MyoflowError('a certificate was given, but the URL is not encrypted; use mqtts:// or wss://');
  }
  return { username, password };
}

function fromEnvironment(): Credentials {
  const { env } = process;
  return {
    username: env.MYOFLOW_MQTT_USERNAME,
    password: env.MYOFLOW_MQTT_PASSWORD,
    passwordFile: env.MYOFLOW_MQTT_PASSWORD_FILE,
    ca: env.MYOFLOW_MQTT_CA,
    cert: env.MYOFLOW_MQTT_CERT,
    key: env.MYOFLOW_MQTT_KEY,
  };
}

async function readPassword({ password, passwordFile }: Credentials): Promise<string | undefined> {
  if (password || !passwordFile) return password;
  return (await readSecretFile('password', passwordFile)).replace(/\r?\n$/, '');
}

async function readTls(caFrom?: string, certFrom?: string, keyFrom?: string): Promise<SecureContext> {
  if (!certFrom !== !keyFrom) throw new MyoflowError('a client certificate needs both "cert" and "key"');
  const [ca, cert, key] = [await readPem('CA', caFrom), await readPem('cert', certFrom), await readPem('key', keyFrom)];
  try {
    return createSecureContext({ ca, cert, key });
  } catch (error) {
    throw errorAt('the client certificate and its key cannot be used', error);
  }
}

async function readPem(what: string, from?: string): Promise<string | undefined> {
  if (!from || from.includes('-----BEGIN')) return from;
  const text = await readSecretFile(what, from);
  if (!text.includes('-----BEGIN')) throw new MyoflowError(`the ${what} file ${from} is not in PEM format`);
  return text;
}

/** The path is kept out of the error, as it may be the secret itself, put in the wrong setting. */
async function readSecretFile(what: string, path: string): Promise<string> {
  try {
    return await readFile(path, 'utf8');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw errorAt(`cannot read the ${what} file`, Object.assign(new Error(code), { code }));
  }
}
