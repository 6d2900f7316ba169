import { fit } from '@motes/fit';
import { loadProblem } from '@motes/run';

// One fit in a fresh process, so that nothing is compiled or optimised beforehand. Prints its summary.
const { request, options } = JSON.parse(process.argv[2]);
const { summary } = await fit(await loadProblem(request), options);
console.log(JSON.stringify(summary));
