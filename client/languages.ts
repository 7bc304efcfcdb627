/** The documents that ownlint reads. */
import type * as vscode from 'vscode';

export const LANGUAGES = ['cpp', 'cuda-cpp', 'objective-cpp', 'markdown'];

export function isLinted({ languageId, uri }: vscode.TextDocument): boolean {
  return LANGUAGES.includes(languageId) && (uri.scheme === 'file' || uri.scheme === 'untitled');
}
