import { Option } from 'commander';
import { whole } from '../help.ts';

export const timeoutOption = (): Option =>
  new Option('--timeout <seconds>', 'stop waiting after this long').argParser(whole(1, 2e6));

export const timeoutSignal = ({ timeout }: { readonly timeout?: number }): AbortSignal | undefined =>
  timeout === undefined ? undefined : AbortSignal.timeout(1000 * timeout);
