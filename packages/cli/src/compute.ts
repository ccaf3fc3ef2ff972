// The entry of a computing process.
import { manoeuvreTasks } from '@alidade/manoeuvre/compute';
import { missionTasks } from '@alidade/mission/compute';
import { orbitTasks } from '@alidade/orbit/compute';
import { parquetTasks, serveTasks } from '@alidade/platform/compute';
import { pointingTasks } from '@alidade/pointing/compute';
import { telemetryTasks } from '@alidade/telemetry/compute';

serveTasks([...parquetTasks, ...missionTasks, ...orbitTasks, ...manoeuvreTasks, ...telemetryTasks, ...pointingTasks]);
