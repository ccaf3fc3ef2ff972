// What the Parquet files of pointing say of their axes.
import { ATTITUDE_FLAGS } from '@alidade/attitude';

export const DIRECTION_FACTS = { frame: 'ICRF', aberration: false, flagBits: ATTITUDE_FLAGS };

export const attitudeFacts = (of = 'body'): Record<string, unknown> => ({
  frame: 'ICRF',
  quaternion: `Hamilton, scalar last; it takes ${of} vectors into ICRF. x, y and z in other columns are the ${of} axes`,
  flagBits: ATTITUDE_FLAGS,
});
