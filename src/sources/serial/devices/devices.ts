import { bitalino } from './bitalino.js';
import { cyton } from './cyton.js';
import type { Device, DeviceSettings } from './device.js';
import { frame } from './frame.js';
import { spikerbox } from './spikerbox.js';
import { text } from './text.js';

export const DEVICES = {
  text,
  cyton,
  bitalino,
  spikerbox,
  frame,
} satisfies Record<string, (settings: DeviceSettings) => Device>;

export type DeviceName = keyof typeof DEVICES;
