export { importSbml, type SbmlImport } from './import-sbml.js';
export { isSbml } from './xml.js';
