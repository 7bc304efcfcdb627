/** What a file holds, going by its extension. */

/** Files that others include. */
export const HEADER_EXTENSIONS = 'h hh hp hpp hxx h++ cuh ipp tpp tcc txx icc inl'.split(' ');
/** Files that are compiled, and that may define what a header of the same name declares. */
export const SOURCE_EXTENSIONS = 'cpp cc cp cxx c++ cu ino mm'.split(' ');
export const MODULE_EXTENSIONS = 'cppm ccm cxxm c++m ixx mpp mxx'.split(' ');
export const CPP_EXTENSIONS = [...SOURCE_EXTENSIONS, ...HEADER_EXTENSIONS, ...MODULE_EXTENSIONS];

function endingIn(extensions: readonly string[]): RegExp {
  return new RegExp(`\\.(?:${extensions.join('|').replaceAll('+', '\\+')})$`, 'i');
}

export const CPP_FILE = endingIn(CPP_EXTENSIONS);
export const MODULE_FILE = endingIn(MODULE_EXTENSIONS);
/** `.ixx` is a module to MSVC, and a file of inline functions to older projects. */
export const HEADER = endingIn([...HEADER_EXTENSIONS, ...MODULE_EXTENSIONS]);
