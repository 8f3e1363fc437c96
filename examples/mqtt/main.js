// A sensor, a recogniser and an arm that only meet at a broker. In a deployment each is a program of its own.
import mqtt from 'mqtt';
import { mqttSampleSink, run, simulatedRecordings, simulatorSource, startBroker, train } from 'myoflow';

const model = await train('hudgins', simulatedRecordings());
const broker = await startBroker(); // on a free loopback port; put your own broker's URL in its place
const samples = `${broker.url}/myoflow/arm/samples/emg`;
const predictions = 'myoflow/arm/predictions';
const stop = new AbortController();

// The arm is any MQTT client. A null label means that there is no decision, and it has to stop.
const arm = await mqtt.connectAsync(broker.url);
let doing;
arm.on('message', (_topic, payload) => {
  const { t, label } = JSON.parse(payload);
  if (label !== doing) console.log(`${t.toFixed(2)} s: ${label ?? 'stop'}`);
  doing = label;
  if (t >= 5) stop.abort();
});
await arm.subscribeAsync(predictions);

// The sensor publishes samples for as long as it is on.
const sensor = simulatorSource()
  .pipe(mqttSampleSink({ url: samples }))
  .subscribe();

// The recogniser is what `myoflow run MODEL --source URL --sink URL` starts.
await run(model, { sources: [samples], sinks: [`${broker.url}/${predictions}`], signal: stop.signal });

sensor.unsubscribe();
await arm.endAsync();
await broker.close();
