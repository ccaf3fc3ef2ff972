import type { TimeScaleName } from './definition.ts';

/** What the sender of a packet definition says beside the file. */
export interface DefinitionOptions {
  /** For packets to which the file gives none. One without a name is for the file's only packet. */
  readonly apids?: readonly { readonly name?: string; readonly apid: number }[];
  /** The name of the one that ends each packet, or `none`. It replaces any that the file states. */
  readonly checksum?: string;
  readonly checksumApids?: readonly number[];
  readonly segments?: 'join' | 'separate';
  readonly secondaryHeaderBytes?: number;
  /** Of the epochs that XTCE gives as dates. */
  readonly timeScale?: TimeScaleName;
}
