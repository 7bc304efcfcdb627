/** What the server knows of its package in a browser, where the extension finds the manual. */
export { version as VERSION } from '../../../package.json';

export function rulePageUri(rule: string): string {
  return `ownlint:/docs/rules/${rule}.md`;
}
