import { describe, expect, it } from 'vitest';
import { fixture, read, signal } from './reading.js';

const X = signal(40, 3);
const DATA_SIZE_AT = 40;

describe('WAV', () => {
  it.for(['u1', 'i2', 'i4', 'f4', 'f8', 'big-endian'])('reads %s.wav in its own counts', async (name) => {
    expect(await read(fixture(`${name}.wav`))).toMatchObject({ streams: [{ rate: 500, rows: X }], notices: [] });
  });

  it('reads 24 bits behind an extensible header', async () => {
    const rows = X.map((row) => row.map((value) => value - 50));
    expect((await read(fixture('extensible-24.wav'))).streams[0].rows).toEqual(rows);
  });

  it('reads to the end where the size is unknown', async () => {
    const sized = [0, 0xffff_ffff].map((size) => {
      const file = fixture('i2.wav');
      file.writeUInt32LE(size, DATA_SIZE_AT);
      return file;
    });
    for (const file of [fixture('piped.wav'), ...sized]) {
      const notices = [expect.stringContaining('gives no length')];
      expect(await read(file, {}, { pipe: true })).toMatchObject({ streams: [{ rows: X }], notices });
    }
  });

  it('passes over a chunk after the samples, and reports samples that the header missed', async () => {
    const file = Buffer.concat([fixture('i2.wav'), Buffer.from('LIST\x04\0\0\0INFO')]);
    expect((await read(file)).notices).toEqual([expect.stringContaining('that follow the samples')]);
    file.writeUInt32LE(file.length - 8, 4);
    expect(await read(file)).toMatchObject({ streams: [{ rows: X }], notices: [] });
  });

  it('takes the size of an RF64 file from its ds64 chunk', async () => {
    const sizes = Buffer.alloc(28);
    sizes.writeUInt32LE(312, 0);
    sizes.writeUInt32LE(240, 8);
    const rest = fixture('i2.wav')
      .fill(0xff, DATA_SIZE_AT, DATA_SIZE_AT + 4)
      .subarray(12);
    const file = Buffer.concat([Buffer.from('RF64\xff\xff\xff\xffWAVEds64\x1c\0\0\0', 'latin1'), sizes, rest]);
    expect(await read(file)).toMatchObject({ streams: [{ rows: X }], notices: [] });
  });

  it('says how to convert compressed samples', async () => {
    await expect(read(fixture('a-law.wav'))).rejects.toThrow('compressed (WAV format 6). Convert it');
  });
});
