import { packedFormat } from '@alidade/formats';
import type { Burn, InitialConditions } from '@alidade/trajectory';

export interface Plan {
  /** Just before the burn, with the later burns that the orbit carried. */
  readonly before: InitialConditions;
  readonly burn: Burn;
}

export const STORED_PLAN = packedFormat<Plan>('plan', 1);
