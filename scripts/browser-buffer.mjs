// Stands in for Node's global in the server that runs in a browser.
export { Buffer } from 'buffer';
