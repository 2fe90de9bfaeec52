// Stops a worker's busy loop from the main thread. A message could not: the loop never yields.
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { all, cancellable, WaitHandle, waitForEvent } from 'awaitkit';

if (isMainThread) {
  const [started, stop] = [new WaitHandle(), new WaitHandle()];
  const worker = new Worker(new URL(import.meta.url), {
    workerData: [started.buffer, stop.buffer],
  });
  try {
    const stopOnceStarted = cancellable(async (signal) => {
      await started.wait({ signal, timeout: 30_000 });
      stop.set();
    });
    const [rounds] = await all([waitForEvent<number>(worker, 'message'), stopOnceStarted]);
    console.log(`the worker stopped after ${rounds} rounds`);
  } finally {
    await worker.terminate();
  }
} else {
  const [startedBuffer, stopBuffer] = workerData as [SharedArrayBuffer, SharedArrayBuffer];
  const stop = new WaitHandle(stopBuffer);
  new WaitHandle(startedBuffer).set();

  let rounds = 0;
  while (!stop.isSet) rounds++;
  parentPort?.postMessage(rounds);
}
