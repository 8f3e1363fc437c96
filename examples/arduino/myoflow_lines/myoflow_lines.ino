// Prints one line for each sample, such as "512,498", at a steady rate, and lights the LED while myoflow sees a fist.
//
//   myoflow run hand.json --source 'serial:///dev/ttyACM0?rate=500' --sink serial:///dev/ttyACM0

const uint8_t PINS[] = {A0, A1};
const size_t CHANNELS = sizeof(PINS) / sizeof(PINS[0]);
const unsigned long RATE_HZ = 500;
const unsigned long BAUD = 115200;
const unsigned long PERIOD_US = 1000000UL / RATE_HZ;

const char WANTED[] = "\"label\":\"fist\"";
// A decision holds for this long, so that a pulled cable ends the movement.
const unsigned long HOLD_MS = 300;

// A value takes up to five bytes with its comma or line end, and a byte ten bits.
static_assert(CHANNELS * 5 * 10 * RATE_HZ <= BAUD, "The baud rate cannot carry this many samples");
static_assert(1000000UL % RATE_HZ == 0, "Choose a rate that divides 1000000");

unsigned long dueUs;
unsigned long decidedMs;
char decision[128];
size_t decisionLength = 0;
bool active = false;

void setup() {
  pinMode(LED_BUILTIN, OUTPUT);
  Serial.begin(BAUD);
  // A reader cannot tell whether the first line was cut, and discards it. So the first is blank.
  Serial.println();
  dueUs = micros();
}

void printSample() {
  // All channels are read first, so that printing does not spread them out in time.
  int values[CHANNELS];
  for (size_t c = 0; c < CHANNELS; c++) values[c] = analogRead(PINS[c]);
  for (size_t c = 0; c < CHANNELS; c++) {
    Serial.print(values[c]);
    Serial.print(c + 1 < CHANNELS ? ',' : '\n');
  }
}

void readDecisionByte(char byte) {
  if (byte != '\n') {
    if (decisionLength + 1 < sizeof(decision)) decision[decisionLength++] = byte;
    return;
  }
  decision[decisionLength] = '\0';
  decisionLength = 0;
  active = strstr(decision, WANTED) != NULL;
  decidedMs = millis();
}

void loop() {
  // Each deadline follows from the one before, so delays do not add up. The signed difference survives the clock's wrap.
  long lateUs = (long)(micros() - dueUs);
  if (lateUs >= 0) {
    // Native USB can block while nobody listens. Samples taken in a burst afterwards would not be at the rate.
    if (lateUs > (long)(10 * PERIOD_US)) dueUs += lateUs;
    dueUs += PERIOD_US;
    printSample();
  }
  if (Serial.available() > 0) readDecisionByte(Serial.read());
  if (millis() - decidedMs > HOLD_MS) active = false;
  digitalWrite(LED_BUILTIN, active ? HIGH : LOW);
}
