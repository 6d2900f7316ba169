import { launch } from '../harness/launch.js';

process.exitCode = await launch(() => import('./rows.js'));
