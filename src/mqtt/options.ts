// Apart from the connection, so that the public types do not load those of the mqtt package, which need a browser's.
import type { NoticeOptions } from '../core/notices.js';
import type { Credentials } from './credentials.js';

/** What every MQTT source and sink takes. */
export interface MqttOptions extends Credentials, NoticeOptions {
  /** `mqtt://host:1883/topic`; also `mqtts`, `ws` and `wss`. */
  readonly url: string;
}
