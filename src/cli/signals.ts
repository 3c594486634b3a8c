const STOP_SIGNALS: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];

let received: NodeJS.Signals | undefined;

/** Turns the first Ctrl-C, SIGTERM or SIGHUP into an abort, so that the command can tidy up. A second one kills it. */
export function watchSignals(): AbortSignal {
  const controller = new AbortController();
  const onSignal = (name: NodeJS.Signals): void => {
    for (const signal of STOP_SIGNALS) process.off(signal, onSignal);
    received = name;
    controller.abort();
  };
  for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  return controller.signal;
}

/** If a signal stopped the command, this has the process die of it, as a shell ends its own loop only then. */
export function passSignalOn(): void {
  if (received !== undefined) process.kill(process.pid, received);
}
