export { builtInFormats } from './built-in.js';
