/** Few enough to pass as the arguments of one call. */
const CHUNK_BYTES = 4096;

export function toBase64(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
    text += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + CHUNK_BYTES));
  }
  return btoa(text);
}

export function fromBase64(base64: string): Uint8Array {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/** How many bytes valid base64 stands for. */
export function bytesIn(base64: string): number {
  return (base64.length / 4) * 3 - Number(base64.endsWith('=')) - Number(base64.endsWith('=='));
}
