// Loaded into a server by the benchmarks: answers each message with the memory in use after a full collection.
process.on('message', async () => {
  globalThis.gc();
  // The memory behind typed arrays is freed a little after the collection.
  await new Promise((resolve) => setTimeout(resolve, 50));
  globalThis.gc();
  process.send(process.memoryUsage());
});
process.channel.unref();
