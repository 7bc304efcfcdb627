/** The documents that ownlint reads. */
import * as vscode from 'vscode';

export const LANGUAGES = ['cpp', 'cuda-cpp', 'objective-cpp', 'markdown'];

/** Not those of a diff's old side or of a preview, which repeat the workspace's files. */
export function lintedSchemes(): string[] {
  return [...new Set(['file', 'untitled', ...(vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri.scheme)])];
}

export function isLinted({ languageId, uri }: vscode.TextDocument): boolean {
  return LANGUAGES.includes(languageId) && lintedSchemes().includes(uri.scheme);
}
