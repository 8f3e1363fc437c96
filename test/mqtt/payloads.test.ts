import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { sampleBlock, streamInfo } from '../../src/core/blocks.js';
import { decodeBinary, encodeBinary } from '../../src/mqtt/binary-payload.js';
import { decodeJson, encodeJson } from '../../src/mqtt/json-payload.js';

const allocate = (length) => new Float64Array(length);
const fixture = (name) => readFileSync(new URL(`../fixtures/mqtt/${name}`, import.meta.url));
const json = (text, width?) => decodeJson(Buffer.from(text), allocate, width);
const head = { stream: 'emg', rate: 199.5, start: 2 ** 32 + 5, names: ['flexor', 'extensor'], width: 2 };
const stream = streamInfo({ name: 'emg', rate: 199.5, channels: head.names });
const blockOf = (values) => sampleBlock(stream, head.start, [values.slice(0, 2), values.slice(2)]);

describe('version 1, as written by Python', () => {
  it.for([
    ['int8', [1, -2, 127, -128]],
    ['int16', [1, -2, 32767, -32768]],
    ['uint16', [1, 2, 65535, 0]],
    ['int32', [1, -2, 8388607, -(2 ** 31)]],
    ['float32', [1, -2, 0.5, -0]],
    ['float64', [1, -2, 0.1, 1e300]],
  ])('reads %s, and picks it as the smallest exact type', ([type, values]) => {
    const bytes = fixture(`v1-${type}.bin`);
    expect(decodeBinary(bytes, allocate)).toEqual({ ...head, data: Float64Array.from(values) });
    expect(encodeBinary(blockOf(values))).toEqual(bytes);
  });

  it('reads and writes JSON', () => {
    const values = [1, -2, 0.1, Number.NaN];
    expect(json(fixture('v1.json'))).toEqual({ ...head, data: Float64Array.from(values) });
    expect(encodeJson(blockOf(values))).toBe(String(fixture('v1.json')));
  });
});

describe('payloads', () => {
  it('come back bit for bit', () => {
    const value = fc.oneof(fc.integer({ min: -200, max: 70_000 }), fc.double({ noNaN: true, noDefaultInfinity: true }));
    fc.assert(
      fc.property(fc.array(fc.tuple(value, value), { minLength: 1 }), fc.nat(), (rows, start) => {
        const block = sampleBlock(stream, start, rows);
        const expected = { ...head, start, data: block.data };
        expect(decodeBinary(encodeBinary(block), allocate)).toEqual(expected);
        expect(json(encodeJson(block))).toEqual(expected);
      }),
    );
  });

  it('may be bare arrays, where a flat one is a sample unless there is one channel', () => {
    expect(json('[[1,2],[3,4]]')).toMatchObject({ width: 2, rate: undefined, start: undefined });
    expect(json('[1,2,3]')).toMatchObject({ width: 3 });
    expect(json('[1,2,3]', 1)).toMatchObject({ width: 1 });
    expect(json('{"channels":["a"],"samples":[1,2,3]}')).toMatchObject({ width: 1 });
  });

  it.for([
    ['{"samples":[[1,2]', 'not valid JSON'],
    ['{"data":[1]}', 'no "samples"'],
    ['[]', 'no samples'],
    ['[[1,2],[3]]', 'differ in length'],
    ['[[1,"2"]]', 'not a number'],
    ['{"version":2,"samples":[1]}', '"version"'],
    ['{"rate":"200","samples":[1]}', '"rate"'],
    ['{"rate":0,"samples":[1]}', 'rate is 0'],
    ['{"start":-1,"samples":[1]}', 'index is -1'],
    ['{"start":0.5,"samples":[1]}', 'index is 0.5'],
    ['{"start":1e300,"samples":[1]}', 'index is 1e+300'],
    ['{"channels":["a","b"],"samples":[[1]]}', '2 channel names for 1'],
  ])('in JSON are refused: %s', ([text, reason]) => {
    expect(json(text)).toContain(reason);
  });

  it.for([
    [2, 2, 'version 2'],
    [3, 9, 'type is 9'],
    [4, 3, 'not whole samples'],
    [4, 0, 'not whole samples'],
    [7, 255, 'names are cut short'],
    [15, 255, 'rate is'],
    [23, 255, 'first index'],
  ])('in binary are refused when byte %i is %i', ([at, byte, reason]) => {
    const bytes = fixture('v1-int16.bin');
    bytes[at] = byte;
    expect(decodeBinary(bytes, allocate)).toContain(reason);
  });
});
