export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * Is aborted by any of them, so that the work can end in order. npm passes on the Ctrl-C that the terminal has sent
 * already, so a second signal must not mean "at once".
 */
export function stopOnSignal(): AbortController {
  const stop = new AbortController();
  for (const signal of STOP_SIGNALS) process.on(signal, () => stop.abort());
  return stop;
}
