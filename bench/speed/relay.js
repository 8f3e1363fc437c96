// usage: node relay.js BROKER FROM TO. The least that a program between two topics can do: answer each message.
import mqtt from 'mqtt';

const [broker, from, to] = process.argv.slice(2);
const client = await mqtt.connectAsync(broker);
client.stream.setNoDelay(true);
let count = 0;
client.on('message', () => client.publish(to, JSON.stringify({ count: count++ })));
await client.subscribeAsync(from);
client.publish(to.replace(/[^/]+$/, 'status'), 'ready');
